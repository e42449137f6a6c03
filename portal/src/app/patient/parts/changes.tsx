/** Changes that one press makes, in a list whose rows then come and go. */

import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import type { Account } from "../../net/account";
import type { Message } from "../../net/messages";
import { useAction } from "../../ui/async";

/** The most that a delegate's transaction carries. */
const MESSAGES_AT_ONCE = 16;

/** Gives the handler that sends the messages, and then says `done`. */
export type Send = (messages: () => Message[] | Promise<Message[]>, done: string) => (event: Event) => void;

export function commitAll(account: Account, messages: Message[]): Promise<void> {
  return account.wallet.change(async () => {
    for (let at = 0; at < messages.length; at += MESSAGES_AT_ONCE)
      await account.commit(...messages.slice(at, at + MESSAGES_AT_ONCE));
  });
}

/** The outcome takes the focus, since the button may be gone, or be a screen away. */
export function useChanges(account: Account, onChange: () => void): { send: Send; outcome: VNode } {
  const { run, outcome } = useAction();
  const holder = useRef<HTMLDivElement>(null);

  const send: Send = (messages, done) =>
    run(async () => {
      holder.current?.focus();
      // A failure may mean that the list is out of date.
      await account.wallet.change(async () => commitAll(account, await messages())).finally(onChange);
      return done;
    });

  return {
    send,
    outcome: (
      <div ref={holder} class="outcome" tabIndex={-1}>
        {outcome}
      </div>
    ),
  };
}
