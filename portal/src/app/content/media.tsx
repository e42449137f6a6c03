/** Images, PDF and downloads. No URL that a person can open carries a content type that the author chose. */

import type { VNode } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { text } from "../text";

type Bytes = Uint8Array<ArrayBuffer>;

const MAX_PIXELS_A_SIDE = 4096;

/** Drawn on a canvas, so that "open image in new tab" cannot turn an SVG into a page. */
export function Picture({ content, svg }: { content: Bytes; svg: boolean }): VNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [broken, setBroken] = useState(false);
  useEffect(() => {
    const image = new Image();
    image.src = URL.createObjectURL(new Blob([content], { type: svg ? "image/svg+xml" : "application/octet-stream" }));
    image
      .decode()
      .then(() => {
        if (!canvas.current) return;
        const [width, height] = [image.naturalWidth || 600, image.naturalHeight || 400];
        const shrink = Math.min(1, MAX_PIXELS_A_SIDE / Math.max(width, height));
        Object.assign(canvas.current, { width: Math.ceil(width * shrink), height: Math.ceil(height * shrink) });
        canvas.current.getContext("2d")?.drawImage(image, 0, 0, canvas.current.width, canvas.current.height);
      })
      .catch(() => {
        setBroken(true);
      })
      .finally(() => {
        URL.revokeObjectURL(image.src);
      });
  }, [content, svg]);
  return broken ? (
    <p class="empty">{text.content.brokenImage}</p>
  ) : (
    <canvas ref={canvas} role="img" aria-label={text.content.image} />
  );
}

function useBlobUrl(content: Bytes, type: "application/pdf" | "application/octet-stream"): string {
  const url = useMemo(() => URL.createObjectURL(new Blob([content], { type })), [content, type]);
  useEffect(
    () => () => {
      URL.revokeObjectURL(url);
    },
    [url],
  );
  return url;
}

/** Browsers refuse to show a PDF in a sandboxed frame. The fixed type hands it to their own isolated viewer. */
export function Pdf({ content }: { content: Bytes }): VNode {
  return <iframe title={text.content.pdf} src={useBlobUrl(content, "application/pdf")} />;
}

export function Download({ content, name }: { content: Bytes; name: string }): VNode {
  return (
    <a class="button" download={name} href={useBlobUrl(content, "application/octet-stream")}>
      {text.content.download}
    </a>
  );
}
