/** The changes that name somebody, each under one confirmation. They mirror `medchain hospital`. */

import { utf8ToBytes } from "@noble/hashes/utils.js";
import { randomSalt, saltedHash } from "../../client/digest";
import { foldName } from "../../client/fold";
import { Refusal } from "../net/failure";
import { addClerk, anchorName, createTeam, registerDoctor, type Message } from "../net/messages";
import { checkedLine } from "../staff/entered";
import { text } from "../text";
import type { Office } from "./props";

const MAX_POSITION_BYTES = 100;
/** Another hospital may take the next team's number first. */
const TRIES = 3;

/** What this hospital calls the subject, once that has come. */
export function nameOf({ account, hospital }: Office, subject: string): string | undefined {
  const label = account.isUpgraded ? account.names.at(subject, Infinity, hospital) : undefined;
  return label?.hospital === account.hospitalName(hospital) ? label.name : undefined;
}

export function teamName(office: Office, team: string): string {
  return nameOf(office, `team:${team}`) ?? text.common.teamNumber(team);
}

export function checkedName(typed: string): string {
  const name = checkedLine(text.staff.admin.name, typed);
  if (!name || /medchain1/i.test(name)) throw new Error(text.staff.admin.badName);
  return name;
}

/** Refuses a name that another of the hospital's teams has, or that the CLI would take for a team's number. */
export function checkedTeamName(typed: string, others: string[]): string {
  const name = checkedName(typed);
  if (others.some((other) => foldName(other) === foldName(name))) throw new Error(text.staff.teams.taken(name));
  if (/^(team:\d+$|\d+\s*\/)/.test(name)) throw new Error(text.staff.teams.likeNumber);
  return name;
}

/** The hospital stores the name first. It counts only with the transaction, so a failure changes nothing. */
async function commitNamed(office: Office, subject: string, name: string, ...messages: Message[]): Promise<void> {
  const { account, hospital } = office;
  const [salt, body] = [randomSalt(), utf8ToBytes(name)];
  const content_hash = saltedHash(salt, body);

  await account.wallet.change(async () => {
    await account
      .at(hospital)
      .write("POST", "/directory", { operation: "PUT_NAME", subject, content_hash }, salt, body);
    await account.commit(...messages, anchorName(account.wallet.address, hospital, subject, content_hash));
  });
  account.names.forget(subject);
}

/** Adds a doctor, brings one back, or changes their name or position. */
export async function saveDoctor(
  office: Office,
  address: string,
  typedName: string,
  typedPosition: string,
): Promise<void> {
  const { account, hospital } = office;
  const words = text.staff.doctors;
  const position = checkedLine(words.position, typedPosition, MAX_POSITION_BYTES);
  if (!position) throw new Error(words.noPosition);

  const register = registerDoctor(account.wallet.address, hospital, address, position);
  if (!account.isUpgraded) return account.commit(register);

  // A naming holds the position of its time, so a new position needs a naming too.
  const [subject, name] = [`doctor:${address}`, checkedName(typedName)];
  const isAsNamed = name === nameOf(office, subject) && position === account.doctor(address)?.position;
  return isAsNamed ? account.commit(register) : commitNamed(office, subject, name, register);
}

export async function saveClerk(office: Office, address: string, typedName: string): Promise<void> {
  const { account, hospital } = office;
  const [subject, name] = [`clerk:${address}`, checkedName(typedName)];
  const add = addClerk(account.wallet.address, hospital, address);
  return name === nameOf(office, subject) ? account.commit(add) : commitNamed(office, subject, name, add);
}

export async function renameTeam(office: Office, team: string, name: string): Promise<void> {
  if (name !== nameOf(office, `team:${team}`)) await commitNamed(office, `team:${team}`, name);
}

/** Gives its number. */
export function startTeam(office: Office, name: string): Promise<string> {
  const { account, hospital } = office;
  return account.wallet.change(async () => {
    for (let left = TRIES - 1; ; left--) {
      await account.loadTeams();
      // Teams are numbered from 1, and none is ever removed.
      const team = String((account.teams?.length ?? 0) + 1);
      try {
        await commitNamed(office, `team:${team}`, name, createTeam(account.wallet.address, hospital, team));
        return team;
      } catch (error) {
        if (left === 0 || !(error instanceof Refusal && error.code === "team 2")) throw error;
      }
    }
  });
}
