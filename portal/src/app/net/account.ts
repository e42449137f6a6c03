/** A connected wallet, with the registries that give addresses their names. */

import type { Wallet } from "../wallet/wallet";
import type { Chain } from "./chain";
import { HospitalLink } from "./hospital";
import type { Message } from "./messages";
import { commit } from "./transaction";
import type { Doctor, Hospital, Institution } from "./types";

export function short(address: string): string {
  return `…${address.slice(-8)}`;
}

export class Account {
  hospitals: Hospital[] = [];
  doctors: Doctor[] = [];
  categories: string[] = [];
  /** Each is called when a document that this page wrote is on the chain. */
  readonly onAnchored = new Set<() => void>();
  private institutions: Institution[] = [];
  private readonly links = new Map<string, HospitalLink>();
  private lastCommit = 0;

  /** `home` is the hospital that served this page, and `demoNames` names a test network's accounts. */
  constructor(
    readonly chain: Chain,
    readonly wallet: Wallet,
    readonly home: string,
    private readonly demoNames: Map<string, string>,
  ) {}

  async loadRegistries(): Promise<void> {
    const { chain } = this;
    [this.hospitals, this.doctors, this.institutions, this.categories] = await Promise.all([
      chain.hospitals(),
      chain.doctors(),
      chain.institutions(),
      chain.categories(),
    ]);
  }

  async commit(...messages: Message[]): Promise<void> {
    this.lastCommit = await commit(this.chain, this.wallet, messages);
  }

  at(id: string): HospitalLink {
    const hospital = this.hospitals.find((hospital) => hospital.id === id);
    if (!hospital) throw new Error(`Hospital ${id} is new to this page. Reload it.`);
    const link = this.links.get(id) ?? new HospitalLink(hospital, this.chain.id, this.wallet, () => this.lastCommit);
    this.links.set(id, link);
    return link;
  }

  hospitalName(id: string | number): string {
    return this.hospitals.find((hospital) => hospital.id === String(id))?.name ?? `hospital ${id}`;
  }

  /** The chain names no person, so a doctor is known by position, address and hospital. */
  name(address: string): string {
    if (address === this.wallet.address) return "You";
    const doctor = this.doctors.find((doctor) => doctor.address === address);
    const label = this.demoNames.get(address) ?? short(address);
    if (doctor)
      return `${doctor.position.replace(/^./, (first) => first.toUpperCase())} ${label} (${this.hospitalName(doctor.hospital_id)})`;
    return this.institutions.find((institution) => institution.address === address)?.name ?? label;
  }
}
