/** A question in front of the page, for a sign-in that has no passkey to ask it. */

import { render, type VNode } from "preact";
import { useState } from "preact/hooks";
import { text } from "../text";
import { useAction } from "../ui/async";
import { Input } from "../ui/parts";

interface Question {
  title: string;
  submit: string;
  /** With it, the question is for a passphrase. It fails for a wrong one, and the user may try again. */
  check?: (passphrase: string) => Promise<void>;
}

function Form({ title, submit, check, onEnd }: Question & { onEnd: (isAgreed: boolean) => void }): VNode {
  const [passphrase, setPassphrase] = useState("");
  const { run, outcome } = useAction();
  const agree = run(async () => {
    await check?.(passphrase);
    onEnd(true);
    return undefined;
  });

  return (
    <form onSubmit={agree}>
      <h2>{title}</h2>
      {check && (
        <Input
          label={text.signin.passphrase.label}
          type="password"
          value={passphrase}
          onChange={setPassphrase}
          required
        />
      )}
      <div class="row">
        <button class="primary">{submit}</button>
        <button
          type="button"
          onClick={() => {
            onEnd(false);
          }}
        >
          {text.common.cancel}
        </button>
      </div>
      {outcome}
    </form>
  );
}

/** Fails if the user declines, or `closed` ends it. */
export async function prompt(question: Question, closed?: AbortSignal): Promise<void> {
  const dialog = document.body.appendChild(document.createElement("dialog"));
  dialog.setAttribute("aria-label", question.title);

  const isAgreed = await new Promise<boolean>((end) => {
    const decline = (): void => {
      end(false);
    };
    dialog.addEventListener("close", decline);
    closed?.addEventListener("abort", decline);
    render(<Form {...question} onEnd={end} />, dialog);
    dialog.showModal();
  });

  dialog.close();
  render(null, dialog);
  dialog.remove();
  if (!isAgreed) throw new Error(text.signin.confirm.declined);
}
