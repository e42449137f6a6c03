/** One's own record goes to a sign-in on another device. */

import type { VNode } from "preact";
import { childrenOf } from "../family/children";
import { HandOver } from "../family/HandOver";
import type { Account } from "../net/account";
import { text } from "../text";
import { Load } from "../ui/async";
import { Heading } from "../ui/parts";
import { Link } from "../ui/place";

export function GiveAway({ account, patient }: { account: Account; patient: string }): VNode {
  const { giveAway, move } = text.signin;
  return (
    <section class="card">
      <Heading>{giveAway.title}</Heading>
      <Load from={() => childrenOf(account.chain, account.wallet)}>
        {(children) =>
          children.length === 0 ? (
            <HandOver account={account} patient={patient} />
          ) : (
            <>
              <p class="notice warn">{giveAway.hasChildren}</p>
              <Link to="#/signin/move" look="button">
                {move.title}
              </Link>
            </>
          )
        }
      </Load>
    </section>
  );
}
