import type { VNode } from "preact";
import type { Account } from "../../net/account";
import { text } from "../../text";
import type { Log } from "./reader";

/** Names each hospital whose log is not here. */
export function Missing({ account, log }: { account: Account; log: Log }): VNode {
  return (
    <>
      {log.missing.map(({ hospital, why }) => (
        <p key={hospital} class="notice bad" role="alert">
          {text.log.missing(account.hospitalName(hospital))} {why}
        </p>
      ))}
    </>
  );
}
