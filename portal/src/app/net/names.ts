/**
 * The names of doctors, clerks and teams, and what each was called when. It mirrors `sdk/src/client/names.rs`.
 *
 * No page waits for a name. Asking for one that is not here yet starts its fetch, and `onChange` tells when it came.
 */

import { isNameOf, isSignedName, type Naming } from "../../client/directory";
import { text } from "../text";
import type { Chain } from "./chain";
import { requestJson } from "./http";
import type { Doctor, Gateway, Hospital } from "./types";

const DEADLINE_MS = 4000;
const RETRY_MS = 30_000;
/** Few enough for any proxy's limit on a URL. */
const SUBJECTS_A_QUERY = 50;
const DIGESTS_A_REQUEST = 64;

/** What a subject was called at some time. */
export interface Label {
  name: string;
  /** For a clerk or a team, the word for one. */
  position: string;
  hospital: string;
  /** Its earlier names, the newest first. */
  formerly: string[];
}

/** Only a name that passed its checks is here. */
interface Named {
  entry: Naming;
  name?: string;
}

export function labelWords({ name, position, hospital, formerly }: Label): string {
  const earlier = formerly.length > 0 ? ` (${text.common.formerly(formerly.join(", "))})` : "";
  return `${name}${earlier},${position && ` ${position}`} ${text.common.at(hospital)}`;
}

function chunks<Item>(items: Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}

export class Names {
  onChange?: () => void;
  /** It grows with each change. */
  revision = 0;
  /** Those that turned up among the doctors who were asked about. A gateway has no name of its own. */
  readonly gateways = new Map<string, Gateway>();
  /** Each subject's namings, the oldest first. */
  private readonly namings = new Map<string, Named[]>();
  private readonly hospitals = new Map<string, Hospital>();
  private readonly doctors = new Map<string, Doctor>();
  /** When each subject may be asked about again. */
  private readonly askedUntil = new Map<string, number>();
  private readonly wanted = new Set<string>();

  constructor(private readonly chain: Chain) {}

  /**
   * What the subject was called at `time`, or else first. An older name never stands in for one that is withheld.
   * Any hospital can call any key its clerk, so a clerk has only the names that the hospital `seenFrom` gave.
   */
  at(subject: string, time = Infinity, seenFrom?: string): Label | undefined {
    this.want(subject);
    const all = this.namings.get(subject) ?? [];
    const namings = all.filter(({ entry }) => !subject.startsWith("clerk:") || entry.hospital_id === seenFrom);
    const place = Math.max(
      namings.findLastIndex(({ entry }) => Number(entry.time) <= time),
      0,
    );
    const { entry, name } = namings[place] ?? {};
    const hospital = entry && this.hospitals.get(entry.hospital_id);
    if (!hospital || !name) return undefined;

    const earlier = namings.slice(0, place).flatMap((one) => (one.name && one.name !== name ? one.name : []));
    const position = this.positionIn(entry, time === Infinity);
    return { name, position, hospital: hospital.name, formerly: [...new Set(earlier.toReversed())] };
  }

  /** After this page has given a name. */
  forget(subject: string): void {
    this.askedUntil.delete(subject);
  }

  private positionIn({ subject, hospital_id, position }: Naming, isNow: boolean): string {
    const [kind = "", address = ""] = subject.split(":");
    if (kind !== "doctor") return kind === "team" ? text.common.team : text.common.clerk;

    const now = this.doctors.get(address);
    return isNow && now?.hospital_id === hospital_id ? now.position : position;
  }

  /** All that one rendering wants goes into one round. */
  private want(subject: string): void {
    if ((this.askedUntil.get(subject) ?? 0) > Date.now()) return;
    this.askedUntil.set(subject, Infinity);

    if (this.wanted.size === 0) setTimeout(() => void this.fetchWanted());
    this.wanted.add(subject);
  }

  private async fetchWanted(): Promise<void> {
    const subjects = [...this.wanted];
    this.wanted.clear();

    for (const some of chunks(subjects, SUBJECTS_A_QUERY)) {
      const named = await this.anchored(some).catch(() => undefined);
      // The next query does not wait for a hospital that is slow.
      void this.fetchNames(named ?? []).then(() => {
        const lacking = named?.filter(({ name }) => !name).map(({ entry }) => entry.subject) ?? some;
        for (const subject of lacking) this.askedUntil.set(subject, Date.now() + RETRY_MS);
      });
    }
  }

  private async anchored(subjects: string[]): Promise<Named[]> {
    const answer = await this.chain.namings(subjects, AbortSignal.timeout(DEADLINE_MS));
    const { entries, hospitals, doctors, gateways = [] } = answer;
    for (const hospital of hospitals) this.hospitals.set(hospital.id, hospital);
    for (const doctor of doctors) this.doctors.set(doctor.address, doctor);
    for (const gateway of gateways) this.gateways.set(gateway.address, gateway);
    if (gateways.length > 0) this.announce();

    const inOrder = entries.toSorted((a, b) => Number(a.time) - Number(b.time) || Number(a.index) - Number(b.index));
    return subjects.flatMap((subject) => {
      const known = this.namings.get(subject) ?? [];
      const named = inOrder
        .filter((entry) => entry.subject === subject)
        .map((entry) => known.find((one) => JSON.stringify(one.entry) === JSON.stringify(entry)) ?? { entry });
      this.namings.set(subject, named);
      return named;
    });
  }

  /** From the hospital that made each entry. Where that fails, the address goes on showing. */
  private async fetchNames(named: Named[]): Promise<void> {
    const requests = [...this.hospitals.values()].flatMap((hospital) => {
      const lacking = named.filter(({ entry, name }) => entry.hospital_id === hospital.id && !name);
      return chunks(lacking, DIGESTS_A_REQUEST).map((some) => this.fetchFrom(hospital, some));
    });
    await Promise.allSettled(requests);
  }

  private async fetchFrom({ name, endpoint }: Hospital, lacking: Named[]): Promise<void> {
    const digests = lacking.map(({ entry }) => entry.digest).join();
    const url = `${endpoint.replace(/\/$/, "")}/v1/directory?digests=${digests}`;
    const { items } = await requestJson<{ items: unknown[] }>(name, url, { signal: AbortSignal.timeout(DEADLINE_MS) });
    const served = new Map(items.filter(isSignedName).map((signed) => [signed.digest, signed]));

    for (const one of lacking) {
      const signed = served.get(one.entry.digest);
      if (signed && isNameOf(signed, one.entry, this.chain.id)) one.name = signed.name;
    }
    this.announce();
  }

  private announce(): void {
    this.revision++;
    this.onChange?.();
  }
}
