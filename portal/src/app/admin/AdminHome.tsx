/** What a hospital's administrator manages. */

import type { VNode } from "preact";
import type { Account } from "../net/account";
import type { Hospital } from "../net/types";
import { AtHospital } from "../staff/AtHospital";
import { text } from "../text";
import { Load } from "../ui/async";
import { href, inside, NoSuchPage, Tabs, type Place } from "../ui/place";
import { needsUpgrade } from "../ui/words";
import { Clerks } from "./Clerks";
import { Doctors } from "./Doctors";
import { Gateways } from "./Gateways";
import type { Office } from "./props";
import { Recovery } from "./Recovery";
import { Teams } from "./Teams";

const PAGES = new Map(
  Object.entries({ doctors: Doctors, clerks: Clerks, teams: Teams, gateways: Gateways, recovery: Recovery }),
);

function Pages({ account, hospital, place }: Office & { place: Place }): VNode {
  const words = text.staff.admin;
  const [tab = "doctors"] = place.rest;
  const Page = PAGES.get(tab) ?? NoSuchPage;

  return (
    <>
      <Tabs label={words.pages} place={place} shown={tab} tabs={words.tabs} />
      <Load key={href(place, ...place.rest)} from={() => account.loadRegistries()}>
        {(_, reload) =>
          !account.isUpgraded && ["clerks", "teams", "gateways"].includes(tab) ? (
            <p class="notice">{needsUpgrade(tab === "gateways" ? text.staff.gateways.upgrade : words.upgrade)}</p>
          ) : (
            <Page account={account} hospital={hospital} place={inside(place, "doctors")} onChanged={reload} />
          )
        }
      </Load>
    </>
  );
}

export function AdminHome({
  account,
  hospitals,
  place,
}: {
  account: Account;
  hospitals: Hospital[];
  place: Place;
}): VNode {
  return (
    <AtHospital hospitals={hospitals} place={place}>
      {(hospital, at) => <Pages account={account} hospital={hospital} place={at} />}
    </AtHospital>
  );
}
