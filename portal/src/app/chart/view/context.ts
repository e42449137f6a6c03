/** What every part of the chart's page may need. */

import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Summary } from "../../net/types";

/** A version that the reader chose. */
export interface Opening {
  summary: Summary;
  version: string;
  /** The control that they chose it with. */
  from: HTMLElement;
}

export interface Surroundings {
  hospitalName: (id: number) => string;
  /** The documents that can be opened, by ID. */
  documents: ReadonlyMap<string, { summary: Summary; title?: string }>;
  open: (opening: Opening) => void;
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
