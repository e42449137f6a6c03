/** Keeps another person's document out of the chart. */

import type { Fact, Findings } from "../../../client/findings";
import type { Enrolment } from "../../../client/identity";
import { describePerson, likenessAt, mayBeSameDay } from "../../../client/person";
import { join } from "../../../client/words";
import { day } from "./date";
import { isEvent } from "./state";

/** What a fact denies or calls over stays in words, since "unconfirmed" alone would turn "no allergy" into one. */
function whatItSaid({ section, state, measurement }: Fact): string {
  if (measurement.status === "cancelled") return ", and was cancelled";
  if (state === "negated") return ", and says that this is NOT so";
  return state === "past" && !isEvent(section) ? ", and says that this is over" : "";
}

function doubted(fact: Fact): Fact {
  const why = `MAY BE SOMEONE ELSE'S: its document differs on who the patient is${whatItSaid(fact)}`;
  return {
    ...fact,
    state: "unconfirmed",
    measurement: { ...fact.measurement, status: "unclear" },
    denies_all: false,
    detail: join([why, fact.detail], "; "),
  };
}

/** With no enrolment, a document that was filed in the wrong record may show by nothing else. */
function comparedByBirth(documents: Findings[]): Findings[] {
  const days = [...new Set(documents.map(({ person }) => day(person.born)))];

  return documents.map((document) => {
    const born = day(document.person.born);
    if (days.every((other) => mayBeSameDay(born, other))) return document;

    const gap = `its patient was born on ${born}, and another document's was not: one may be someone else's`;
    return { ...document, gaps: [...document.gaps, gap] };
  });
}

function heldTo(enrolments: Enrolment[], document: Findings): Findings {
  const { source, person, gaps, facts } = document;
  const likeness = likenessAt(source.hospital_id, person, enrolments);
  if (likeness === "same") return document;

  const named = `it names another person than the enrolled patient (${describePerson(person)})`;
  if (likeness === "another") return { ...document, gaps: [`${named}, so none of it was used`], facts: [] };
  return {
    ...document,
    gaps: [...gaps, `${named}, or a slip: its entries are shown as unconfirmed`],
    // A retraction of an entry that may not be theirs must not come back as a statement.
    facts: facts.filter(({ is_withdrawn }) => !is_withdrawn).map(doubted),
  };
}

/** The documents as far as they are the patient's, each with a gap for what is not. */
export function checkWhose(documents: Findings[], enrolments: Enrolment[]): Findings[] {
  if (enrolments.length === 0) return comparedByBirth(documents);
  return documents.map((document) => heldTo(enrolments, document));
}
