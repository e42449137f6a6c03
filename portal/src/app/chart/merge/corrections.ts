/** Which results a later version with the same identifier has replaced or cancelled. */

import { STATUSES, type Fact, type Measurement, type Status } from "../../../client/findings";
import { instant, isBefore } from "./date";
import { groupedBy, type Some } from "./order";
import { amended, type Said } from "./said";

export function rank(status: Status): number {
  return STATUSES.indexOf(status);
}

function withStatus(one: Said, status: Status): Said {
  return amended(one, { measurement: { ...one.fact.measurement, status } });
}

function isRepeat(one: Measurement, other: Measurement): boolean {
  return one.value === other.value && one.status === other.status;
}

/** Of two versions of one result. */
function replaces(next: Fact, old: Fact): boolean {
  const [status, former] = [rank(next.measurement.status), rank(old.measurement.status)];
  const isLater = isBefore(old.stated, next.stated) && status >= Math.min(former, rank("unknown"));
  const isFurther = status > former && !isBefore(next.stated, old.stated);
  return status > rank("replaced") && (isLater || isFurther || (former === rank("preliminary") && status > former));
}

/**
 * A monitor sends a whole series under one number. A correction of a lone result may mend its time too, unless it is a
 * later version of its document: it has then taken its own result's place already.
 */
function rivalsAmong(versions: Some<Said>): Some<Said>[] {
  const unmended = versions.filter(
    ({ fact, source }) => rank(fact.measurement.status) < rank("corrected") || source.version > 1,
  );
  const isSeries = new Set(unmended.map(({ fact }) => instant(fact.date))).size > 1;
  return isSeries ? groupedBy(versions, ({ fact }) => [instant(fact.date)]) : [versions];
}

function losersAmong(rivals: Some<Said>): Said[] {
  const { fact: newest } = rivals.reduce((best, next) => (replaces(next.fact, best.fact) ? next : best));
  return rivals.filter(({ fact }) => replaces(newest, fact) && !isRepeat(newest.measurement, fact.measurement));
}

export function corrected(written: Said[]): Said[] {
  const said = written.map((one) => (one.fact.is_withdrawn ? withStatus(one, "cancelled") : one));

  const identified = said.filter(({ fact }) => fact.identity);
  const versions = groupedBy(identified, ({ fact }) => [fact.identity]);
  const replaced = new Set(versions.flatMap(rivalsAmong).flatMap(losersAmong));

  return said.map((one) => (replaced.has(one) ? withStatus(one, "replaced") : one));
}
