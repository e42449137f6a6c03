/** Shows a text as a QR code, and an account's code. */

import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import encodeQR from "qr";
import { codeOf } from "../../client/code";

/** The margin that the standard asks for. */
const QUIET_MODULES = 4;

export function Qr({ content, label }: { content: string; label: string }): VNode {
  const rows = useMemo(() => encodeQR(content, "raw", { border: QUIET_MODULES }), [content]);
  const dark = rows.flatMap((row, y) => row.flatMap((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : [])));
  return (
    <svg
      class="qr"
      role="img"
      aria-label={label}
      viewBox={`0 0 ${rows.length} ${rows.length}`}
      shape-rendering="crispEdges"
    >
      <rect width={rows.length} height={rows.length} fill="white" />
      <path d={dark.join("")} fill="black" />
    </svg>
  );
}

/** To scan or to type. It opens nothing. */
export function AccountCode({ address, label }: { address: string; label: string }): VNode {
  return (
    <>
      <Qr content={address} label={label} />
      <p class="account-code" translate={false}>
        {codeOf(address)}
      </p>
    </>
  );
}
