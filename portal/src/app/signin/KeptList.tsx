/** The sign-ins that this device keeps. Whoever has the device can remove one, as they could clear its storage. */

import type { VNode } from "preact";
import { text } from "../text";
import { Confirm, Fold } from "../ui/parts";
import { removeKept, type Kept } from "../wallet/kept";

export function KeptList({ kept, onChange }: { kept: Kept[]; onChange: () => void }): VNode {
  const words = text.signin.kept;
  return (
    <Fold title={words.title}>
      <p>{words.removing}</p>
      <ul class="list">
        {kept.map(({ id, label }) => (
          <li key={id}>
            <div>{label}</div>
            <Confirm
              label={words.remove}
              onConfirm={() => {
                removeKept(id);
                onChange();
              }}
            />
          </li>
        ))}
      </ul>
    </Fold>
  );
}
