/** Reads the vectors and samples in `../shared`, beside the checkout. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { TestContext } from "vitest";

const SHARED = fileURLToPath(new URL("../../../../shared", import.meta.url));

/** Skips the test if the folder is missing, except under CI, where that fails it. */
export function sharedPath(context: TestContext, path: string): string {
  if (!existsSync(SHARED)) {
    if (process.env.CI) throw new Error(`${SHARED} is missing, and CI is set`);
    console.warn(`skipping "${context.task.name}": ${SHARED} is missing`);
    context.skip(`${SHARED} is missing`);
  }
  return join(SHARED, path);
}
