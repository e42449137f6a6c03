/** Where a batch goes, and what each of its files must pass first. */

import type { IdentityReader } from "../../identity/reader";
import { store } from "../../net/documents";
import type { DocumentHead } from "../../net/types";
import { text } from "../../text";
import type { Batch } from "./Batch";
import { concernOf } from "./concern";
import { metadataOf, type Terms } from "./details";
import { contentOf } from "./inspect";

export interface Destination {
  hospital: string;
  maxMib: number;
  /** The document that gets a new version. */
  earlier?: DocumentHead;
  /** Throws if there is no room for one more. */
  requireRoom?: () => Promise<void>;
}

/** Into the record that `identities` reads. Gives how many were stored. */
export async function sendBatch(
  batch: Batch,
  identities: IdentityReader,
  { hospital, earlier, requireRoom }: Destination,
  terms: Terms,
): Promise<number> {
  const { account, patient } = identities;
  // The patient may have been enrolled, or their identity corrected, since this page was opened.
  if (batch.unsent.some(({ inspected }) => inspected?.people.length)) await identities.update();

  return batch.send(account.wallet, ({ file, salt, edits, accepted }, inspected) => {
    const concern = concernOf(inspected, hospital, identities.whose);
    if (concern && JSON.stringify(concern) !== accepted) throw new Error(text.records.whose.unaccepted);
    const metadata = metadataOf(file.name, inspected.type, edits, terms);

    return async () => {
      await requireRoom?.();
      const mode = inspected.isJson ? "json" : "bytes";
      return store(account, hospital, patient, { content: await contentOf(file), mode, metadata, salt }, earlier);
    };
  });
}
