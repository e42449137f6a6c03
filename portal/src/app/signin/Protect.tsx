/** Makes the passkey or the passphrase of a new sign-in, or of a card that this device is to keep. */

import { bytesToHex, randomBytes } from "@noble/hashes/utils.js";
import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import { text } from "../text";
import { moment } from "../text/locale";
import { useAction } from "../ui/async";
import { Input } from "../ui/parts";
import { keep } from "../wallet/kept";
import { askPasskey, discardPasskey, makePasskey, NoSecret, passkeyObstacle, type Obstacle } from "../wallet/passkey";
import { newPhrase } from "../wallet/phrase";
import { MIN_PASSPHRASE, seal, type Opener } from "../wallet/sealed";
import { noteCardChecked } from "./checked";
import { withDerived, withSealed, type Opened } from "./ways";

const MAX_LABEL = 60;

export function WhyNoPasskey({ obstacle }: { obstacle: Obstacle }): VNode {
  const local = new URL(location.href);
  local.hostname = "localhost";
  return (
    <p class="notice" role="status">
      {text.signin.obstacles[obstacle]}{" "}
      {location.hostname === "127.0.0.1" && <a href={local.href}>{text.signin.toLocalhost}</a>}
    </p>
  );
}

async function keepUnder(id: string, opener: Opener, phrase: string, label: string): Promise<Opened> {
  const sealed = await seal(phrase, opener, label);
  keep(id, sealed);
  return withSealed(id, sealed, phrase);
}

/** Without a `phrase`, the sign-in is a new one. */
export function Protect({ phrase, onOpen }: { phrase?: string; onOpen: (opened: Opened) => void }): VNode {
  const [obstacle, setObstacle] = useState(passkeyObstacle);
  const [prefersPassphrase, setPrefersPassphrase] = useState(false);
  const [label, setLabel] = useState("");
  const [passphrase, setPassphrase] = useState("");
  const [repeated, setRepeated] = useState("");
  // If only its first use fails, another try must not leave a second passkey behind.
  const made = useRef<{ id: string; secret?: Uint8Array } | undefined>(undefined);
  const { run, outcome } = useAction();
  const { protect } = text.signin;
  const hasPasskey = !obstacle && !prefersPassphrase;

  async function byPasskey(name: string): Promise<Opened | undefined> {
    try {
      made.current ??= await makePasskey(phrase ? "opens" : "derives", name);
      const { id, secret = (await askPasskey(id)).secret } = made.current;
      return await (phrase ? keepUnder(id, secret, phrase, name) : withDerived(id, secret));
    } catch (error) {
      if (!(error instanceof NoSecret)) throw error;
      if (made.current) discardPasskey(made.current.id);
      setObstacle("authenticator");
      return undefined;
    }
  }

  async function byPassphrase(name: string): Promise<Opened> {
    if (passphrase !== repeated) throw new Error(text.signin.passphrase.differ);
    return keepUnder(bytesToHex(randomBytes(16)), passphrase, phrase ?? newPhrase(), name);
  }

  const submit = run(async () => {
    const name = label.trim().slice(0, MAX_LABEL) || protect.usualLabel(moment(new Date()));
    const opened = await (hasPasskey ? byPasskey(name) : byPassphrase(name));
    if (opened && phrase) noteCardChecked(opened.wallet);
    if (opened) onOpen(opened);
    return undefined;
  });

  return (
    <form onSubmit={submit}>
      {obstacle && <WhyNoPasskey obstacle={obstacle} />}
      <p>{hasPasskey ? protect.byPasskey : protect.byPassphrase(MIN_PASSPHRASE)}</p>
      <Input label={protect.label} value={label} onChange={setLabel} />
      <p class="quiet">{protect.labelHint}</p>
      {!hasPasskey && (
        <>
          <Input
            label={text.signin.passphrase.label}
            type="password"
            autocomplete="new-password"
            required
            value={passphrase}
            onChange={setPassphrase}
          />
          <Input
            label={text.signin.passphrase.repeat}
            type="password"
            autocomplete="new-password"
            required
            value={repeated}
            onChange={setRepeated}
          />
        </>
      )}
      <div class="row">
        <button class="primary">{hasPasskey ? protect.makePasskey : protect.setPassphrase}</button>
        {!obstacle && (
          <button
            type="button"
            onClick={() => {
              setPrefersPassphrase(hasPasskey);
            }}
          >
            {hasPasskey ? protect.preferPassphrase : protect.preferPasskey}
          </button>
        )}
      </div>
      {outcome}
    </form>
  );
}
