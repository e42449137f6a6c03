/** The front desk: enrolling, finding, and making a card. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { codeOf, isAddress } from "../../client/code";
import { fullName, type Found } from "../../client/identity";
import type { Account } from "../net/account";
import { askingSegment, parseAsking, type Asking } from "../net/asking";
import type { Hospital } from "../net/types";
import { AtHospital } from "../staff/AtHospital";
import { Finder } from "../staff/Finder";
import { text } from "../text";
import { Load } from "../ui/async";
import { go, href, Link, NoSuchPage, Tabs, type Place } from "../ui/place";
import { needsUpgrade } from "../ui/words";
import { CardPage } from "./CardPage";
import { emptyDraft, type Draft } from "./draft";
import type { Enrolled } from "./enrol";
import { EnrolledPage } from "./EnrolledPage";
import { EnrolForm } from "./EnrolForm";
import { unfinishedCard } from "./unfinished";

function Desk({ account, hospital, place }: { account: Account; hospital: string; place: Place }): VNode {
  const words = text.staff.desk;
  const [view = "enrol", patient, terms] = place.rest;
  const [draft, setDraft] = useState(() => emptyDraft(account, hospital));
  const [last, setLast] = useState<{ enrolled: Enrolled; draft: Draft } | undefined>(undefined);
  // A new form has no message about the last patient, and takes the focus.
  const [forms, setForms] = useState(0);

  function start(filled: Partial<Draft> = {}): void {
    setDraft({ ...emptyDraft(account, hospital), ...filled });
    setLast(undefined);
    setForms(forms + 1);
    go(href(place, "enrol"));
  }

  const next = (): void => {
    start();
  };

  function startFrom({ patient, given, family, born, sex, ids }: Found): void {
    start({ code: codeOf(patient), given, family, born, sex, ids });
  }

  function onEnrolled(enrolled: Enrolled, asking?: Asking): void {
    setLast({ enrolled, draft });
    setDraft(emptyDraft(account, hospital));
    go(href(place, "enrol", enrolled.patient, ...(asking ? [askingSegment(asking)] : [])));
  }

  function enrolling(): VNode {
    const onChange = (change: Partial<Draft>): void => {
      setDraft((present) => ({ ...present, ...change }));
    };
    if (!patient)
      return <EnrolForm key={forms} {...{ account, hospital, draft, onChange, onEnrolled }} onClear={next} />;

    const asking = terms === undefined ? undefined : parseAsking(terms);
    if (!isAddress(patient) || (terms && !asking)) return <NoSuchPage />;
    return (
      <EnrolledPage
        key={href(place, ...place.rest)}
        {...{ account, hospital, patient, asking }}
        enrolled={last?.enrolled.patient === patient ? last.enrolled : undefined}
        onNext={next}
        onCorrect={() => {
          start(last?.draft);
        }}
      />
    );
  }

  const finding = (): VNode => (
    <Finder account={account} hospital={hospital}>
      {(found) =>
        fullName(found) && (
          <button
            onClick={() => {
              startFrom(found);
            }}
          >
            {words.reuse}
          </button>
        )
      }
    </Finder>
  );

  const views = new Map([
    ["enrol", enrolling],
    ["find", finding],
    ["card", () => <CardPage account={account} hospital={hospital} address={href(place, "card")} />],
  ]);
  return (
    <>
      <Tabs label={words.pages} place={place} shown={view} tabs={words.tabs} />
      {view !== "card" && unfinishedCard(account) && (
        <p class="notice warn">
          {text.staff.card.unfinished} <Link to={href(place, "card")}>{text.staff.card.back}</Link>
        </p>
      )}
      {views.get(view)?.() ?? <NoSuchPage />}
    </>
  );
}

export function DeskHome({
  account,
  hospitals,
  place,
}: {
  account: Account;
  hospitals: Hospital[];
  place: Place;
}): VNode {
  return (
    <Load from={() => account.loadTeams().then(() => account.loadGateways())}>
      {() =>
        account.isUpgraded ? (
          <AtHospital hospitals={hospitals} place={place}>
            {(hospital, at) => <Desk key={hospital} account={account} hospital={hospital} place={at} />}
          </AtHospital>
        ) : (
          <p class="notice">{needsUpgrade(text.staff.desk.upgrade)}</p>
        )
      }
    </Load>
  );
}
