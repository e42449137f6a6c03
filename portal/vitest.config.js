import { defineConfig } from "vitest/config";

export default defineConfig({
  // Network tests wait for several blocks each, on a machine that may be busy.
  test: { testTimeout: 120_000, hookTimeout: 120_000, maxConcurrency: 8 },
});
