/** A connected wallet, with the registries that give addresses their names. */

import { text } from "../text";
import type { Wallet } from "../wallet/wallet";
import type { Chain } from "./chain";
import { HospitalLink } from "./hospital";
import { asDelegate, type Message } from "./messages";
import { labelWords, Names } from "./names";
import { isActive } from "./status";
import { commit } from "./transaction";
import type { Clerk, Doctor, Gateway, Hospital, Institution, Settings, Team } from "./types";

const SUBJECT = /^((doctor|clerk):medchain1[\da-z]{38}|team:[1-9]\d*)$/;

export function short(address: string): string {
  return `…${address.slice(-8)}`;
}

export class Account {
  hospitals: Hospital[] = [];
  doctors: Doctor[] = [];
  clerks: Clerk[] = [];
  gateways: Gateway[] = [];
  institutions: Institution[] = [];
  categories: string[] = [];
  /** Undefined while the chain lacks the upgrade that brought teams, blocks and identities. */
  teams?: Team[];
  /** The names of the patients whom this user has met since signing in. To ask for one is a line in their log. */
  readonly seenAs = new Map<string, string>();
  /** Each is called when a document that this page wrote is on the chain. */
  readonly onAnchored = new Set<() => void>();
  private readonly links = new Map<string, HospitalLink>();
  private lastCommit = 0;

  /** `demoNames` names a test network's accounts. */
  constructor(
    readonly chain: Chain,
    readonly wallet: Wallet,
    readonly settings: Settings,
    private readonly demoNames: Map<string, string>,
    /** Whether it changes another patient's access, under a delegation. */
    readonly isDelegate = false,
    readonly names = new Names(chain),
  ) {}

  /** The hospital that served this page, if one did. */
  get home(): string | undefined {
    return this.settings.hospital_id ? String(this.settings.hospital_id) : undefined;
  }

  /** The same page under another key, such as a child's, or as a delegate. */
  actingAs(wallet: Wallet, isDelegate = false): Account {
    const { seenAs, hospitals, doctors, clerks, gateways, institutions, categories, teams } = this;
    const other = new Account(this.chain, wallet, this.settings, this.demoNames, isDelegate, this.names);
    return Object.assign(other, { seenAs, hospitals, doctors, clerks, gateways, institutions, categories, teams });
  }

  async loadRegistries(): Promise<void> {
    const { chain } = this;
    [this.hospitals, this.doctors, this.institutions, this.categories] = await Promise.all([
      chain.hospitals(),
      chain.doctors(),
      chain.institutions(),
      chain.categories(),
      this.loadTeams(),
    ]);
    [this.clerks] = await Promise.all([this.isUpgraded ? chain.clerks() : [], this.loadGateways()]);
  }

  /** After `loadTeams`, which tells whether the chain can have any. */
  async loadGateways(): Promise<void> {
    this.gateways = this.isUpgraded ? await this.chain.gateways() : [];
  }

  /** A view that shows teams' grants asks again, since the chain may have been upgraded meanwhile. */
  async loadTeams(): Promise<void> {
    this.teams = await this.chain.teams();
  }

  get isUpgraded(): boolean {
    return this.teams !== undefined;
  }

  async commit(...messages: Message[]): Promise<void> {
    const { chain, wallet } = this;
    const sent = this.isDelegate ? [asDelegate(wallet.address, messages)] : messages;
    this.lastCommit = await wallet.change(() => commit(chain, wallet, sent));
  }

  /** After a hospital has relayed a change. Both the node and every hospital are then asked only once they have it. */
  async follow(height: number): Promise<void> {
    this.lastCommit = Math.max(this.lastCommit, height);
    await this.chain.reach(height);
  }

  at(id: string): HospitalLink {
    const hospital = this.hospitals.find((hospital) => hospital.id === id);
    if (!hospital) throw new Error(text.common.failures.newHospital);
    const link = this.links.get(id) ?? new HospitalLink(hospital, this.chain.id, this.wallet, () => this.lastCommit);
    this.links.set(id, link);
    return link;
  }

  isActiveHospital(id: string): boolean {
    return this.hospitals.some((one) => one.id === id && isActive(one));
  }

  hospitalName(id: string | number): string {
    return this.hospitals.find((hospital) => hospital.id === String(id))?.name ?? text.common.hospital(String(id));
  }

  doctor(address: string): Doctor | undefined {
    return this.doctors.find((doctor) => doctor.address === address);
  }

  /** One that was added after the registries were loaded is known once its name has been asked for. */
  gateway(address: string): Gateway | undefined {
    return this.gateways.find((gateway) => gateway.address === address) ?? this.names.gateways.get(address);
  }

  /** The addresses of those that can file there now. */
  gatewaysAt(hospital: string): string[] {
    const own = this.gateways.filter((one) => one.hospital_id === hospital && isActive(one));
    return this.isActiveHospital(hospital) ? own.map(({ address }) => address) : [];
  }

  /** The end of an address, or a test network's word for it. */
  alias(address: string): string {
    return this.demoNames.get(address) ?? short(address);
  }

  /** As they were called at `time`. Until a name has come, a doctor is known by position, address and hospital. */
  name(address: string, time?: string | number, seenFrom?: string | number): string {
    if (address === this.wallet.address) return text.common.you;
    const institution = this.institutions.find((one) => one.address === address);
    if (institution) return institution.name;
    const gateway = this.gateway(address);
    if (gateway) return text.common.gateway(this.hospitalName(gateway.hospital_id));

    const doctor = this.doctor(address);
    const label =
      this.label(`doctor:${address}`, time) ??
      (doctor ? undefined : this.label(`clerk:${address}`, time, String(seenFrom)));
    if (label) return label;
    if (!doctor) return this.alias(address);

    const position = doctor.position.replace(/^./, (first) => first.toUpperCase());
    return `${position} ${this.alias(address)} (${this.hospitalName(doctor.hospital_id)})`;
  }

  teamName(id: string, time?: string | number): string {
    const team = this.teams?.find((team) => team.id === id);
    return (
      this.label(`team:${id}`, time) ??
      text.common.teamNumber(id) + (team ? ` (${this.hospitalName(team.hospital_id)})` : "")
    );
  }

  private label(subject: string, time: string | number = Infinity, seenFrom?: string): string | undefined {
    // A node refuses a whole query for one subject that is malformed.
    if (!this.isUpgraded || !SUBJECT.test(subject)) return undefined;
    const label = this.names.at(subject, Number(time), seenFrom);
    return label && labelWords(label);
  }
}
