/** Reads a QR code from the camera or from a picture. Neither leaves the page. */

import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import decodeQR from "qr/decode.js";
import { addressFrom, codeOf } from "../../client/code";
import { text } from "../text";
import { Problem } from "./async";
import { Input } from "./parts";

const MAX_PICTURE_MIB = 30;
/** A larger picture is scaled down to this many pixels a side. */
const MAX_SIDE = 2000;
const FRAME_MS = 150;
const SCAN_MS = 60_000;

function decode(source: CanvasImageSource, width: number, height: number, timeLimit: number): string | undefined {
  const scale = Math.min(1, MAX_SIDE / Math.max(width, height));
  const canvas = document.createElement("canvas");
  [canvas.width, canvas.height] = [Math.round(width * scale), Math.round(height * scale)];
  const context = canvas.getContext("2d");
  if (!context || canvas.width === 0) return undefined;

  // A picture may be transparent where the code is white.
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(source, 0, 0, canvas.width, canvas.height);
  try {
    return decodeQR(context.getImageData(0, 0, canvas.width, canvas.height), { effort: Infinity, timeLimit });
  } catch {
    return undefined;
  }
}

async function readPicture(file: File): Promise<string> {
  const picture = file.size <= MAX_PICTURE_MIB * 2 ** 20 && (await createImageBitmap(file).catch(() => undefined));
  if (!picture) throw new Error(text.common.scan.notPicture(MAX_PICTURE_MIB));

  const content = decode(picture, picture.width, picture.height, 3000);
  if (content === undefined) throw new Error(text.common.scan.noneInPicture);
  return content;
}

/** Undefined if it was stopped. */
async function readCamera(video: HTMLVideoElement, stopped: AbortSignal): Promise<string | undefined> {
  const open = async (): Promise<MediaStream> =>
    navigator.mediaDevices.getUserMedia({ video: { facingMode: "environment" } });
  const stream = await open().catch(() => {
    throw new Error(text.common.scan.noCamera);
  });

  try {
    video.srcObject = stream;
    for (const deadline = Date.now() + SCAN_MS; Date.now() < deadline;) {
      await new Promise((resolve) => setTimeout(resolve, FRAME_MS));
      if (stopped.aborted) return undefined;
      const content = decode(video, video.videoWidth, video.videoHeight, 50);
      if (content !== undefined) return content;
    }
    throw new Error(text.common.scan.timedOut);
  } finally {
    for (const track of stream.getTracks()) track.stop();
  }
}

function Camera({ onStart }: { onStart: (outcome: Promise<string | undefined>) => void }): VNode {
  const video = useRef<HTMLVideoElement>(null);
  useEffect(() => {
    const stop = new AbortController();
    if (video.current) onStart(readCamera(video.current, stop.signal));
    return () => {
      stop.abort();
    };
  }, []);
  return (
    <>
      <p role="status">{text.common.scan.hold}</p>
      <video ref={video} class="camera" aria-label={text.common.scan.preview} autoplay muted playsinline />
    </>
  );
}

/** What `onRead` throws is shown here. */
export function Scan({ onRead }: { onRead: (content: string) => void }): VNode {
  const [isScanning, setScanning] = useState(false);
  const [failure, setFailure] = useState<{ error: unknown } | undefined>(undefined);
  // A scan outlasts the rendering that began it.
  const latest = useRef(onRead);
  latest.current = onRead;

  async function take(outcome: Promise<string | undefined>): Promise<void> {
    setFailure(undefined);
    try {
      const content = await outcome;
      if (content === undefined) return;
      latest.current(content);
    } catch (error) {
      setFailure({ error });
    }
    setScanning(false);
  }

  return (
    <div class="scan">
      <div class="row">
        <button
          type="button"
          onClick={() => {
            setScanning(!isScanning);
          }}
        >
          {isScanning ? text.common.scan.stop : text.common.scan.start}
        </button>
        <label class="button picker">
          {text.common.scan.picture}
          <input
            type="file"
            accept="image/*"
            onChange={({ currentTarget }) => {
              const [file] = currentTarget.files ?? [];
              if (file) void take(readPicture(file));
              currentTarget.value = "";
            }}
          />
        </label>
      </div>
      {isScanning && <Camera onStart={(outcome) => void take(outcome)} />}
      {failure && <Problem error={failure.error} />}
    </div>
  );
}

export function requireAddress(typed: string): string {
  const address = addressFrom(typed);
  if (!address) throw new Error(text.common.badCode);
  return address;
}

/** Someone's code, typed or scanned. Read its value with `requireAddress`. */
export function CodeField({
  label,
  value,
  onChange,
}: {
  label: string;
  value: string;
  onChange: (typed: string) => void;
}): VNode {
  return (
    <>
      <Input label={label} value={value} onChange={onChange} required verbatim />
      <Scan
        onRead={(content) => {
          onChange(codeOf(requireAddress(content)));
        }}
      />
    </>
  );
}
