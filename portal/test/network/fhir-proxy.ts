/** A `medchain proxy` that signs as doctor1, with the testnet's keyring. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { hospital, present } from "./testnet";

export interface Proxy {
  url: string;
  token: string;
  stop: () => Promise<void>;
}

export async function startProxy(): Promise<Proxy> {
  const settings = join(dirname(present(process.env.MEDCHAIN_TESTNET, "MEDCHAIN_TESTNET")), "env");
  const script = 'source "$1" && exec medchain proxy --json --from doctor1 --hospital "$2"';
  const child = spawn("bash", ["-c", script, "bash", settings, String(hospital.id)], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const ended = once(child, "exit");
  const stop = async (): Promise<void> => {
    child.kill();
    await ended;
  };
  for await (const line of createInterface(child.stdout)) {
    return { ...(JSON.parse(line) as Omit<Proxy, "stop">), stop };
  }
  throw new Error("medchain proxy ended without saying where it listens");
}
