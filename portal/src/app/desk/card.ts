/** The steps that make a record under a card's key. Each can be repeated. */

import { identityWords } from "../identity/words";
import type { Account } from "../net/account";
import { gatewayTerms } from "../net/gateways";
import { now } from "../net/hospital";
import { allowRecovery, grantAccess, grantTeam, registerPatient, setEmergencyPolicy } from "../net/messages";
import { text } from "../text";
import { walletFromMnemonic } from "../wallet/local";
import { identityOf, NO_TEAM, type Draft } from "./draft";
import { enrol, type Enrolled } from "./enrol";
import type { Making } from "./unfinished";

async function asPatient(account: Account, { phrase }: Making): Promise<Account> {
  return account.actingAs(await walletFromMnemonic("card", phrase));
}

export async function registerAndEnrol(account: Account, making: Making): Promise<Enrolled> {
  const { chain } = account;
  const own = await asPatient(account, making);
  const patient = own.wallet.address;

  const policy = setEmergencyPolicy(patient, { mode: making.mode, allow_without_notice: false });
  if (!(await chain.patient(patient))) await own.commit(registerPatient(patient), policy);
  else if ((await chain.policy(patient)).mode !== making.mode) await own.commit(policy);

  // The hospital's node must have the record before it is asked.
  await account.follow(await chain.height());
  // Whoever is enrolled under this key is the clerk's own earlier try.
  return enrol(account, making.hospital, patient, identityOf(making.draft), "person");
}

export async function grantUnderCard(account: Account, making: Making): Promise<void> {
  const { hospital, draft } = making;
  const own = await asPatient(account, making);
  const patient = own.wallet.address;

  // One that was removed since the form was shown would fail the whole change.
  await account.loadGateways();
  const gateways = draft.asksGateways ? account.gatewaysAt(hospital) : [];

  const expires_at = String(now() + draft.terms.hours * 3600);
  const grant = { patient, scope: `hospital:${hospital}`, rights: draft.terms.rights, expires_at, categories: [] };
  const messages = [
    ...(draft.team === NO_TEAM ? [] : [grantTeam({ ...grant, team_id: draft.team })]),
    ...gateways.map((doctor) => grantAccess({ ...gatewayTerms(hospital, now()), patient, doctor })),
    ...(draft.asksRecovery ? [allowRecovery(patient, [hospital])] : []),
  ];
  if (messages.length > 0) await own.commit(...messages);
}

/** An enrolment whose answer was lost may have gone through all the same. */
export async function isEnrolled(account: Account, making: Making): Promise<boolean> {
  const { wallet } = await asPatient(account, making);
  if (!(await account.chain.patient(wallet.address))) return false;
  return Boolean((await account.chain.instructions(making.hospital, wallet.address)).identity_hash);
}

/** Or the next patient's details would rename a record that is somebody's already. */
export async function requireSamePerson(account: Account, making: Making, draft: Draft): Promise<void> {
  const [earlier, entered] = [identityWords(identityOf(making.draft)), identityWords(identityOf(draft))];
  if (earlier !== entered && (await isEnrolled(account, making))) throw new Error(text.staff.card.otherPerson(earlier));
}
