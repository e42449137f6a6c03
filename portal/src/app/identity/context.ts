/** Gives every page of an open record its patient's identity. */

import { createContext } from "preact";
import { useContext, useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { Account } from "../net/account";
import { IdentityReader, type Whose } from "./reader";

export interface Identified {
  reader: IdentityReader;
  whose: Whose;
}

export const IdentityContext = createContext<Identified | undefined>(undefined);

/** For the view that holds the tabs, which provides it. */
export function useIdentityOf(account: Account, patient: string, fallback: string[]): Identified {
  const reader = useMemo(() => new IdentityReader(account, patient, fallback), [account, patient]);
  const [, setWhose] = useState(reader.whose);

  useLayoutEffect(() => {
    reader.onChange = setWhose;
    void reader.update();
    return () => {
      reader.onChange = undefined;
    };
  }, [reader]);

  return useMemo(() => ({ reader, whose: reader.whose }), [reader, reader.whose]);
}

export function useIdentity(): Identified {
  const identified = useContext(IdentityContext);
  if (!identified) throw new Error("A part of a record is outside its page.");
  return identified;
}
