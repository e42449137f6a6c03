/** A person's name, with their code at hand. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { codeOf } from "../../client/code";
import { short, type Account } from "../net/account";
import { text } from "../text";

/** Its end, and all of it at a tap: a phone has no tooltip. */
export function Address({ address }: { address: string }): VNode {
  const [isWhole, setWhole] = useState(false);
  const shown = isWhole ? codeOf(address) : short(address);
  return (
    <button
      type="button"
      class="link address"
      aria-expanded={isWhole}
      aria-label={text.common.code(shown)}
      onClick={() => {
        setWhole(!isWhole);
      }}
    >
      {shown}
    </button>
  );
}

interface Props {
  account: Account;
  address: string;
  /** For an old entry, which keeps the name of its time. */
  time?: string;
  strong?: boolean;
}

export function Who({ account, address, time, strong }: Props): VNode {
  const name = account.name(address, time);
  return (
    <>
      {strong ? <strong>{name}</strong> : name} {address !== account.wallet.address && <Address address={address} />}
    </>
  );
}
