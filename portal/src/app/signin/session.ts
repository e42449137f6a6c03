/** Who is signed in. The tab remembers only the way in, and so a reloaded page starts locked. */

import { useLayoutEffect, useState } from "preact/hooks";
import { recall, remember } from "../wallet/storage";
import { wasIdle, watchUser } from "./idle";
import { KINDS, type Opened, type Way } from "./ways";

type State =
  | { is: "out" }
  | { is: "locked"; way: Way; opensAtOnce: boolean }
  /** `visit` differs for each opening, so that no view outlives its keys. */
  | { is: "open"; opened: Opened; visit: number };

export interface Session {
  state: State;
  enter: (opened: Opened) => void;
  /** Forgets the way in, and stays at the address. */
  forget: () => void;
  signOut: () => void;
}

let visits = 0;

function afterLoading(): State {
  const [, named, id = ""] = /^(\w+):(.*)$/.exec(recall("sessionStorage", "way") ?? "") ?? [];
  const kind = KINDS.find((kind) => kind === named);
  if (!kind) return { is: "out" };

  const asksUser = kind === "passkey" || kind === "kept";
  return { is: "locked", way: { kind, id }, opensAtOnce: asksUser || !wasIdle() };
}

export function useSession(): Session {
  const [state, setState] = useState(afterLoading);

  const enter = (opened: Opened): void => {
    const { way } = opened;
    remember("sessionStorage", "way", way && `${way.kind}:${way.id}`);
    setState({ is: "open", opened, visit: ++visits });
  };
  const forget = (): void => {
    for (const name of ["way", "active"]) remember("sessionStorage", name);
    setState({ is: "out" });
  };
  const signOut = (): void => {
    forget();
    location.replace("#/");
  };

  useLayoutEffect(() => {
    if (state.is !== "open") return;
    const { guard, way } = state.opened;
    const stopWatching = watchUser(guard, () => {
      guard.close();
      setState(way ? { is: "locked", way, opensAtOnce: false } : { is: "out" });
    });
    // The wallet has switched to another person, who must not inherit the open sessions.
    if (way?.kind === "keplr") addEventListener("keplr_keystorechange", signOut);

    return () => {
      guard.close();
      stopWatching();
      removeEventListener("keplr_keystorechange", signOut);
    };
  }, [state]);

  return { state, enter, forget, signOut };
}
