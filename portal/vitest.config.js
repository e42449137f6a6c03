import { configDefaults, defineConfig } from "vitest/config";

const IN_BROWSER = "test/browser/**/*.test.ts";

export default defineConfig({
  test: {
    // Network tests wait for several blocks each, on a machine that may be busy.
    testTimeout: 240_000,
    hookTimeout: 120_000,
    maxConcurrency: 8,
    projects: [
      { extends: true, test: { name: "node", exclude: [...configDefaults.exclude, IN_BROWSER] } },
      // One file after another, so that the seeded administrators never race for a sequence.
      { extends: true, test: { name: "browser", include: [IN_BROWSER], poolOptions: { forks: { singleFork: true } } } },
    ],
  },
});
