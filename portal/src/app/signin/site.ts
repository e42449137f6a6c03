/** The settings of whoever serves the page: a hospital, or any static host. */

import { Chain } from "../net/chain";
import { requestJson } from "../net/http";
import type { Settings } from "../net/types";
import { text } from "../text";

export interface Site {
  settings: Settings;
  chain: Chain;
  /** Where passkeys and cards are used. It is `nowhere` if the settings name a place that is not safe. */
  keysAt: "here" | "home" | "nowhere";
}

/** Only where a passkey can work, and nobody on the way can change the page. */
export function safeHome(home: string): string | undefined {
  try {
    const { protocol, hostname, origin, pathname } = new URL(home);
    return protocol === "https:" || (protocol === "http:" && hostname === "localhost") ? origin + pathname : undefined;
  } catch {
    return undefined;
  }
}

export async function loadSite(): Promise<Site> {
  const given = await requestJson<Settings>(text.signin.site, "portal.json");
  if (!given.rest || !given.rpc) throw new Error(text.signin.notSetUp);

  const chain = new Chain(given.chain_id, given.rest);
  if (!given.home) return { settings: { ...given, home: undefined }, chain, keysAt: "here" };

  const home = safeHome(given.home);
  const keysAt = !home ? "nowhere" : new URL(home).origin === location.origin ? "here" : "home";
  return { settings: { ...given, home }, chain, keysAt };
}
