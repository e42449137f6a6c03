/** Whose record this is. It stands above every page of it, on the screen and on paper. */

import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { fullName, type Enrolment, type Identity } from "../../client/identity";
import { disagreements } from "../../client/person";
import type { Account } from "../net/account";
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
      <strong>The hospitals differ on who this patient is.</strong> One of them may have enrolled someone else.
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
      return `Not proved: this is the word of ${hospital} alone, since the chain could not be asked.`;
    case "unavailable":
      return `The patient's name could not be had from ${hospital}: ${answer.why}`;
    case "rejected":
      return `The name from ${hospital} failed its check, and is not shown: ${answer.why}. Tell the hospital.`;
    default:
      return undefined;
  }
}

/** Why there is no name, unless a hospital's own trouble says so. */
function absence({ isChecked, answers, isWithheld, failure }: Whose, isOwn: boolean): string | undefined {
  if (!isChecked || answers.some(({ state }) => state === "asked")) return "Asking whose record this is…";
  if (answers.length > 0) return undefined;
  if (failure) return `The patient's name could not be had. ${failure}`;
  if (isWithheld) return "No name: this patient is enrolled only where you have no access.";
  return isOwn ? "Not enrolled: a hospital's desk can add your name." : "Not enrolled: this record has no name.";
}

export function Banner({ isOwn = false }: { isOwn?: boolean }): VNode {
  const { reader, whose } = useIdentity();
  const { account, patient } = reader;
  const enrolments = enrolmentsOf(whose);
  const differ = disagreements(enrolments).length > 0;
  const identity = differ ? undefined : together(enrolments);

  const isProved = whose.answers.every(({ state }) => state !== "unproved");
  const printed = identity ? `${identityWords(identity)}${isProved ? "" : " (not proved)"}` : "";
  usePrintedMargins(differ ? "THE HOSPITALS DIFFER ON WHO THIS PATIENT IS" : printed, `Patient ${patient}`);

  const why = enrolments.length === 0 && absence(whose, isOwn);
  return (
    <section class="identity" aria-label="Whose record this is">
      {identity && <Named identity={identity} />}
      {differ && <Differing account={account} enrolments={enrolments} />}
      {why && <p class="quiet">{why}</p>}
      {whose.answers.map((answer) => {
        const words = trouble(account, answer);
        return (
          words && (
            <p class={answer.state === "rejected" ? "notice bad" : "notice warn"} role="alert">
              {words}{" "}
              <button class="link unprinted" onClick={() => void reader.refresh()}>
                Ask again
              </button>
            </p>
          )
        );
      })}
    </section>
  );
}
