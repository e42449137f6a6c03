/**
 * Keeps the facts of one record for as long as it is open.
 *
 * Each request to a hospital is a line in the patient's log. So the chain is asked first, and a hospital only if what
 * it holds, or what the reader may see of it, has changed.
 */

import type { Account } from "../../net/account";
import { now } from "../../net/hospital";
import { reason } from "../../ui/async";
import type { Reader } from "../merge/chart";
import type { CatalogueEntry } from "../merge/results";
import { loadHoldings, type Holding } from "./holdings";
import { readHospital, unreadHospital, type HospitalReading, type Subject } from "./hospital";

/** What is known so far. It is replaced, never changed. */
export interface RecordReading {
  hospitals: HospitalReading[];
  catalogue: CatalogueEntry[];
  /** The chain is being asked what there is. */
  isChecking: boolean;
  /** When it last answered. */
  checkedAt?: number;
  /** Why it did not. */
  failure?: string;
}

interface Visit {
  fingerprint: string;
  reading: HospitalReading;
}

function isIncomplete({ isLoading, gaps, documents }: HospitalReading): boolean {
  return !isLoading && (gaps.length > 0 || documents.some(({ is_read }) => !is_read));
}

export class RecordReader implements Subject {
  reading: RecordReading = { hospitals: [], catalogue: [], isChecking: true };
  onChange?: (reading: RecordReading) => void;
  private visits = new Map<string, Visit>();
  private round = 0;

  constructor(
    readonly account: Account,
    readonly patient: string,
    readonly reader: Reader,
  ) {}

  /** Asks the hospitals at which something has changed. */
  update(): void {
    void this.read(() => false);
  }

  /** Also asks again where something could not be had. */
  refresh(): void {
    void this.read(isIncomplete);
  }

  /** Asks for no further part of any list. */
  close(): void {
    this.round++;
    this.visits.clear();
  }

  private async read(asksAgain: (reading: HospitalReading) => boolean): Promise<void> {
    const round = ++this.round;
    this.publish({ isChecking: true });

    try {
      const known = this.reading.catalogue;
      const [holdings, catalogue] = await Promise.all([
        loadHoldings(this.account, this.patient, this.reader),
        known.length > 0 ? known : this.account.chain.catalogue(),
      ]);
      if (round !== this.round) return;

      this.visits = new Map(holdings.map((holding) => [holding.hospital, this.visit(holding, asksAgain)]));
      this.publish({ hospitals: this.hospitals(), catalogue, isChecking: false, checkedAt: now(), failure: undefined });
    } catch (error) {
      if (round === this.round) this.publish({ isChecking: false, failure: reason(error) });
    }
  }

  private visit(holding: Holding, asksAgain: (reading: HospitalReading) => boolean): Visit {
    const former = this.visits.get(holding.hospital);
    if (former?.fingerprint === holding.fingerprint && !asksAgain(former.reading)) return former;

    const visit = { fingerprint: holding.fingerprint, reading: unreadHospital(holding) };
    if (visit.reading.isLoading) void this.follow(holding, visit);
    return visit;
  }

  private async follow(holding: Holding, visit: Visit): Promise<void> {
    for await (const reading of readHospital(this, holding)) {
      if (this.visits.get(holding.hospital) !== visit) return;
      visit.reading = reading;
      this.publish({ hospitals: this.hospitals() });
    }
  }

  /** The same array while nothing in it has changed, so that the chart is not merged again. */
  private hospitals(): HospitalReading[] {
    const [former, present] = [this.reading.hospitals, [...this.visits.values()].map(({ reading }) => reading)];
    const isSame = present.length === former.length && present.every((reading, index) => reading === former[index]);
    return isSame ? former : present;
  }

  private publish(change: Partial<RecordReading>): void {
    this.reading = { ...this.reading, ...change };
    this.onChange?.(this.reading);
  }
}
