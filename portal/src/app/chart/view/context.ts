/** What every part of the chart's page may need. */

import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Summary } from "../../net/types";

export interface Surroundings {
  hospitalName: (id: number) => string;
  /** The documents that can be opened, by ID. */
  documents: ReadonlyMap<string, { summary: Summary; title?: string }>;
  /** The chart's. A document's is below it. */
  address: string;
  /** Is told the link that the reader follows to a document. */
  onLeave: (link: HTMLElement) => void;
  /** What a section with no entry says. */
  emptyWords: string;
  /** Paper has no folds and no next page. */
  isPrinting: boolean;
}

export const ChartContext = createContext<Surroundings | undefined>(undefined);

export function useSurroundings(): Surroundings {
  const surroundings = useContext(ChartContext);
  if (!surroundings) throw new Error("A part of the chart is outside its page.");
  return surroundings;
}
