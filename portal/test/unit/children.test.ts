import { afterEach, expect, test, vi } from "vitest";
import { reserveKey } from "../../src/app/family/children";
import { localWallet } from "../../src/app/wallet/local";

afterEach(() => {
  vi.unstubAllGlobals();
});

test("two children who are recovered together get different keys, and each the same one again", () => {
  const stored = new Map<string, string>();
  const localStorage = { getItem: (name: string) => stored.get(name), setItem: stored.set.bind(stored) };
  vi.stubGlobal("window", { localStorage });
  const free = ["first", "second", "last"].map((name) => localWallet(name));

  expect(["one", "other", "one"].map((child) => reserveKey(free, child)?.name)).toEqual(["last", "second", "last"]);
});
