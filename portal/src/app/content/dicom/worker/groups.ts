/** Finds the settings that hold for one frame. */

import type { Elements } from "./Elements";
import type { Keyword } from "./tags";

/** An enhanced file keeps them in a group, for that frame or for all. Any other keeps them at its top level. */
export function settingsFor(elements: Elements, frame: number, group: Keyword): Elements {
  return (
    elements.item("PerFrameFunctionalGroupsSequence", frame)?.item(group) ??
    elements.item("SharedFunctionalGroupsSequence")?.item(group) ??
    elements
  );
}
