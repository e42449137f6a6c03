/** Whose record this is. It stands above every page of it, on the screen and on paper. */

import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { codeOf } from "../../client/code";
import { fullName, type Enrolment, type Identity } from "../../client/identity";
import { disagreements } from "../../client/person";
import type { Account } from "../net/account";
import { text } from "../text";
import { Details } from "../ui/parts";
import { useIdentity } from "./context";
import { enrolmentsOf, type Answer, type Whose } from "./reader";
import { birthWords, identityWords, together } from "./words";

/** Sheets get separated, so each one says whose it is. */
function usePrintedMargins(header: string, footer: string): void {
  useEffect(() => {
    const { style } = document.documentElement;
    style.setProperty("--page-header", JSON.stringify(header));
    style.setProperty("--page-footer", JSON.stringify(footer));
    return () => {
      style.removeProperty("--page-header");
      style.removeProperty("--page-footer");
    };
  }, [header, footer]);
}

export function Named({ identity }: { identity: Identity }): VNode {
  return (
    <p class="named">
      <strong>
        <bdi>{fullName(identity)}</bdi>
      </strong>{" "}
      <span>{birthWords(identity)}</span>
      {identity.ids.map(({ system, value }) => (
        <>
          {" "}
          <span>
            <bdi>{value}</bdi> <small>({system})</small>
          </span>
        </>
      ))}
    </p>
  );
}

function Differing({ account, enrolments }: { account: Account; enrolments: Enrolment[] }): VNode {
  return (
    <div class="notice bad banner" role="alert">
      <strong>{text.records.identity.differ}</strong> {text.records.identity.differAdvice}
      <ul>
        {enrolments.map((one) => (
          <li>
            {account.hospitalName(one.hospital_id)}: {identityWords(one)}
          </li>
        ))}
      </ul>
    </div>
  );
}

function trouble(account: Account, answer: Answer): string | undefined {
  const hospital = account.hospitalName(answer.hospital);
  switch (answer.state) {
    case "unproved":
      return text.records.identity.unproved(hospital);
    case "unavailable":
      return text.records.identity.unavailable(hospital, answer.why);
    case "rejected":
      return text.records.identity.rejected(hospital, answer.why);
    default:
      return undefined;
  }
}

/** Why there is no name, unless a hospital's own trouble says so. */
function absence({ isChecked, answers, isWithheld, failure }: Whose, isOwn: boolean): string | undefined {
  const words = text.records.identity;
  if (!isChecked || answers.some(({ state }) => state === "asked")) return words.asking;
  if (answers.length > 0) return undefined;
  if (failure) return words.failed(failure);
  if (isWithheld) return words.withheld;
  return isOwn ? words.ownNotEnrolled : words.notEnrolled;
}

export function Banner({ isOwn = false }: { isOwn?: boolean }): VNode {
  const { reader, whose } = useIdentity();
  const { account, patient } = reader;
  const enrolments = enrolmentsOf(whose);
  const differ = disagreements(enrolments).length > 0;
  const identity = differ ? undefined : together(enrolments);

  const isProved = whose.answers.every(({ state }) => state !== "unproved");
  const { label, differ: differing, printedUnproved, printedCode, askAgain } = text.records.identity;
  const printed = identity ? (isProved ? String : printedUnproved)(identityWords(identity)) : "";
  usePrintedMargins(differ ? differing.toUpperCase() : printed, printedCode(codeOf(patient)));

  const why = enrolments.length === 0 && absence(whose, isOwn && account.isUpgraded);
  return (
    <section class="identity" aria-label={label}>
      {identity && <Named identity={identity} />}
      {differ && <Differing account={account} enrolments={enrolments} />}
      {why && <p class="quiet">{why}</p>}
      {whose.answers.map((answer) => {
        const words = trouble(account, answer);
        return (
          words && (
            <div class={answer.state === "rejected" ? "notice bad" : "notice warn"}>
              <p role="alert">
                {words}{" "}
                <button class="link unprinted" onClick={() => void reader.refresh()}>
                  {askAgain}
                </button>
              </p>
              {"details" in answer && <Details>{answer.details}</Details>}
            </div>
          )
        );
      })}
    </section>
  );
}
