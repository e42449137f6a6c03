/** A new member of staff shows their code to the administrator, and picks up the role. */

import type { VNode } from "preact";
import type { Account } from "../net/account";
import { text } from "../text";
import { useAction } from "../ui/async";
import { Heading } from "../ui/parts";
import { go } from "../ui/place";
import { AccountCode } from "../ui/Qr";
import { hasRole } from "./Entrance";

export function StaffCode({ account }: { account: Account }): VNode {
  const { run, outcome } = useAction();
  const { staff } = text.signin;
  const look = run(async () => {
    await account.loadRegistries();
    if (!hasRole(account)) throw new Error(staff.notYet);
    go("#/");
    return undefined;
  });

  return (
    <section class="card">
      <Heading>{staff.title}</Heading>
      <p>{staff.intro}</p>
      <AccountCode address={account.wallet.address} label={staff.qr} />
      <button class="primary" onClick={look}>
        {staff.look}
      </button>
      {outcome}
    </section>
  );
}
