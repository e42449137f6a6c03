/** Whether a file may be filed without a second look at whose it is. */

import type { Enrolment } from "../../../client/identity";
import { likenessAt, standardsAt, type Person } from "../../../client/person";
import { enrolmentsOf, isSettledFor, type Whose } from "../../identity/reader";

/** Whom a file names. */
export interface Naming {
  people: Person[];
  /** Why that could not be read, in a kind of file that says it. */
  unreadable?: string;
}

/** What the doctor must accept first. */
export interface Concern {
  kind: "another" | "doubtful" | "not compared" | "unreadable";
  people: Person[];
  enrolled: Enrolment[];
}

export function concernOf({ people, unreadable }: Naming, hospital: string, whose: Whose): Concern | undefined {
  const enrolled = standardsAt(Number(hospital), enrolmentsOf(whose));
  if (unreadable && enrolled.length > 0) return { kind: "unreadable", people, enrolled };
  if (people.length === 0) return undefined;

  // With nobody enrolled there is nothing to differ from. An identity that could not be had is another matter.
  const mayBeEnrolled = whose.answers.length > 0 || whose.failure !== undefined || !isSettledFor(hospital, whose);
  if (enrolled.length === 0) return mayBeEnrolled ? { kind: "not compared", people, enrolled } : undefined;

  const likenesses = people.map((person) => likenessAt(Number(hospital), person, enrolled));
  const kind = (["another", "doubtful"] as const).find((one) => likenesses.includes(one));
  return kind && { kind, people: people.filter((_, index) => likenesses[index] !== "same"), enrolled };
}
