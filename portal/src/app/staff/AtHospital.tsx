/** The hospital at which the user works now. Only one who works at several has it in the address. */

import type { VNode } from "preact";
import type { Hospital } from "../net/types";
import { text } from "../text";
import { inside, NoSuchPage, Tabs, type Place } from "../ui/place";

interface Props {
  hospitals: Hospital[];
  place: Place;
  children: (hospital: string, place: Place) => VNode;
}

export function AtHospital({ hospitals, place, children }: Props): VNode {
  const first = hospitals[0]?.id ?? "";
  if (hospitals.length === 1) return children(first, place);

  const [shown = first] = place.rest;
  const tabs = Object.fromEntries(hospitals.map(({ id, name }) => [id, name]));
  return (
    <>
      <Tabs label={text.staff.hospitals} place={place} shown={shown} tabs={tabs} />
      {hospitals.some(({ id }) => id === shown) ? children(shown, inside(place, first)) : <NoSuchPage />}
    </>
  );
}
