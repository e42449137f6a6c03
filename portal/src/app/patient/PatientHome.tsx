/** The pages of one record, for its patient, a guardian or a delegate. */

import type { VNode } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { PatientChart, useRecordReader } from "../chart/PatientChart";
import { Banner } from "../identity/Banner";
import { IdentityContext, useIdentityOf } from "../identity/context";
import { Records } from "../records/Records";
import { text } from "../text";
import { Load } from "../ui/async";
import { href, inside, Link, NoSuchPage, Tabs, type Place } from "../ui/place";
import { Access } from "./access/Access";
import { EmergencyAlert } from "./access/EmergencyAlert";
import { AskPage } from "./ask/AskPage";
import { CodePage } from "./ask/CodePage";
import { AccessLog } from "./log/AccessLog";
import { LogReader } from "./log/reader";
import { Settings } from "./Settings";
import { ErasePage } from "./settings/ErasePage";
import { RecoveryAlert } from "./settings/RecoveryAlert";
import { WhereKept } from "./settings/WhereKept";
import { EVERY_POWER, loadDelegatePowers, type Powers } from "./state/powers";
import type { PatientProps } from "./state/props";
import "./patient.css";

interface Props extends PatientProps {
  place: Place;
}

/** The first is where the record opens. */
function tabsFor({ grant, manage }: Powers): Record<string, string> {
  const { chart, access, documents, log, settings } = text.patient.tabs;
  if (!grant) return { access };
  return { chart, access, documents, log, ...(manage && { settings }) };
}

/** It takes the focus from the button that is gone. */
function Answered({ done }: { done: string }): VNode {
  const notice = useRef<HTMLParagraphElement>(null);
  useEffect(() => notice.current?.focus(), []);
  return (
    <p ref={notice} class="notice good outcome" role="status" tabIndex={-1}>
      {done}
    </p>
  );
}

function Pages({ place, powers, ...props }: Props & { powers: Powers }): VNode {
  const { account, patient } = props;
  const tabs = tabsFor(powers);
  const [page = powers.grant ? "chart" : "access", detail = ""] = place.rest;

  const reader = useRecordReader(account, patient, "patient");
  const log = useMemo(() => new LogReader(account, patient), [account, patient]);
  const identified = useIdentityOf(account, patient, account.home && powers.grant ? [account.home] : []);
  const [recoveryChanges, setRecoveryChanges] = useState(0);
  const [answered, setAnswered] = useState("");
  useEffect(() => {
    if (page !== "access") setAnswered("");
    // The desk may have enrolled the patient while their code was on show.
    if (page === "ask" || page === "access") void identified.reader.update();
  }, [page]);

  /** The request leaves the browser's history, so that Back does not offer it again. */
  function leaveRequest(done: string): void {
    setAnswered(done);
    location.replace(href(place, "access"));
  }

  function view(): VNode | false {
    const shared = { ...props, record: place };
    if (page !== "access" && !powers.grant) return false;
    switch (page) {
      case "chart":
        return (
          <>
            <EmergencyAlert {...props} to={href(place, "access")} />
            <PatientChart reader={reader} place={inside(place, "chart")} />
          </>
        );
      case "access":
        return <Access {...shared} powers={powers} log={log} />;
      case "documents":
        return (
          <Records {...props} place={inside(place)}>
            <WhereKept {...shared} />
          </Records>
        );
      case "log":
        return <AccessLog {...props} log={log} />;
      case "code":
        return <CodePage patient={patient} />;
      case "ask":
        return <AskPage key={detail} {...props} terms={detail} onAnswered={leaveRequest} />;
      case "settings": {
        const count = (): void => {
          setRecoveryChanges((last) => last + 1);
        };
        return powers.manage && <Settings {...shared} onRecoveryChange={count} />;
      }
      case "erase": {
        const isKnown = account.hospitals.some(({ id }) => id === detail);
        return powers.manage && isKnown && <ErasePage key={detail} {...shared} hospital={detail} />;
      }
      default:
        return false;
    }
  }

  return (
    <IdentityContext.Provider value={identified}>
      <Banner isOwn={!account.isDelegate} />
      <RecoveryAlert {...props} occasion={`${page} ${recoveryChanges}`} />
      {powers.grant && page !== "code" && (
        <p class="code-link unprinted">
          <Link to={href(place, "code")}>{text.patient.code.link}</Link>
        </p>
      )}
      <div class="record-tabs">
        <Tabs label={text.patient.tabsLabel} place={place} shown={page} tabs={tabs} />
      </div>
      {page === "access" && answered && <Answered done={answered} />}
      {view() || <NoSuchPage />}
    </IdentityContext.Provider>
  );
}

export function PatientHome(props: Props): VNode {
  const { account, patient } = props;
  if (!account.isDelegate) return <Pages key={patient} {...props} powers={EVERY_POWER} />;
  return (
    <Load key={patient} from={() => loadDelegatePowers(account, patient)}>
      {(powers) => <Pages {...props} powers={powers} />}
    </Load>
  );
}
