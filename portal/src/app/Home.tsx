/** The menu of an account's roles, and the view that the address names. */

import type { VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { AdminHome } from "./admin/AdminHome";
import { ArbiterHome } from "./arbiter/ArbiterHome";
import { DeskHome } from "./desk/DeskHome";
import { DoctorHome } from "./doctor/DoctorHome";
import { FamilyHome } from "./family/FamilyHome";
import { RecordHome } from "./family/RecordHome";
import type { Account } from "./net/account";
import { rolesOf } from "./net/roles";
import { text } from "./text";
import { inside, NoSuchPage, Tabs, type Place } from "./ui/place";

type Section = Exclude<keyof typeof text.common.menu, "label">;
type View = (place: Place) => VNode;

/** Renders every view again when names have come. */
function useNames({ names }: Account): void {
  const [, setRevision] = useState(names.revision);
  useLayoutEffect(() => {
    names.onChange = () => {
      setRevision(names.revision);
    };
    return () => {
      names.onChange = undefined;
    };
  }, [names]);
}

/** The first is where the account starts. */
function viewsOf(account: Account): Map<Section, View> {
  const { doctor, desks, administers, isArbiter } = rolesOf(account);
  const views = new Map<Section, View>();

  if (doctor) views.set("patients", (place) => <DoctorHome account={account} doctor={doctor} place={place} />);
  if (administers.length > 0)
    views.set("admin", (place) => <AdminHome account={account} hospitals={administers} place={place} />);
  if (desks.length > 0) views.set("desk", (place) => <DeskHome account={account} hospitals={desks} place={place} />);
  if (isArbiter) views.set("emergencies", (place) => <ArbiterHome account={account} place={place} />);
  views.set("record", (place) => <RecordHome account={account} place={place} />);
  views.set("family", (place) => <FamilyHome account={account} place={place} />);
  return views;
}

/** `signin` is the view that the header links to. */
export function Home({ account, place, signin }: { account: Account; place: Place; signin: View }): VNode {
  useNames(account);
  const views = viewsOf(account);
  const [first = "record"] = views.keys();
  const shown = place.rest[0] ?? first;
  const tabs = Object.fromEntries([...views.keys()].map((section) => [section, text.common.menu[section]]));

  return (
    <>
      <Tabs label={text.common.menu.label} place={place} shown={shown} tabs={tabs} />
      {(shown === "signin" ? signin : views.get(shown as Section))?.(inside(place, first)) ?? <NoSuchPage />}
    </>
  );
}
