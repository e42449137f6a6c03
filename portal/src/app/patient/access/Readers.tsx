/** Who has read the record lately, from the hospitals' logs. */

import type { VNode } from "preact";
import { now } from "../../net/hospital";
import { text } from "../../text";
import { Load } from "../../ui/async";
import { Paged } from "../../ui/parts";
import { href, Link, type Place } from "../../ui/place";
import { Address } from "../../ui/Who";
import { capitalized, when } from "../../ui/words";
import { Missing } from "../log/Missing";
import { Cast } from "../log/people";
import type { Log, LogReader } from "../log/reader";
import { readersIn, RECENT_DAYS } from "../log/readers";
import { useChanges, type Send } from "../parts/changes";
import { Row } from "../parts/Row";
import { isBlocked } from "../state/consents";
import type { ConsentProps } from "../state/props";
import { blocking } from "./blocking";

const FIRST_SHOWN = 8;

function List({ log, send, ...props }: ConsentProps & { log: Log; send: Send }): VNode | null {
  const { account, patient, consents } = props;
  const cast = new Cast(account, patient, log.history);
  const readers = readersIn(log.entries, now());
  const words = text.patient.readers;

  // Whoever read at a hospital that did not answer is not known.
  if (readers.length === 0) return log.missing.length > 0 ? null : <p class="empty">{words.nobody(RECENT_DAYS)}</p>;
  return (
    <Paged items={readers} first={FIRST_SHOWN}>
      {(shown) => (
        <ul class="list">
          {shown.map(({ entry, seen, isEmergency }) => (
            <li key={entry.actor}>
              <Row act={blocking(props, send, entry.actor)}>
                <strong>{capitalized(cast.actorOf(entry))}</strong> <Address address={entry.actor} />{" "}
                {isEmergency && <span class="tag warn">{text.log.tags.emergency}</span>}{" "}
                {isBlocked(consents, entry.actor) && <span class="tag bad">{text.patient.blocks.tag}</span>}
                <p class="quiet">{words.seen[seen](account.hospitalName(entry.hospital_id), when(entry.time))}</p>
              </Row>
            </li>
          ))}
        </ul>
      )}
    </Paged>
  );
}

export function Readers({ log: reader, record, ...props }: ConsentProps & { log: LogReader; record: Place }): VNode {
  const { send, outcome } = useChanges(props.account, props.onChange);
  const words = text.patient.readers;
  return (
    <section class="card" aria-labelledby="readers-title">
      <h2 id="readers-title">{words.title}</h2>
      {outcome}
      <Load from={() => reader.read("holders")}>
        {(log, reload) => (
          <>
            <Missing account={props.account} log={log} />
            <List {...props} log={log} send={send} />
            <div class="row spread under-list">
              <Link to={href(record, "log")}>{words.wholeLog}</Link>
              <button type="button" onClick={reload}>
                {text.common.refresh}
              </button>
            </div>
          </>
        )}
      </Load>
    </section>
  );
}
