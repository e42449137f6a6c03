/** The decoders that a browser lacks. They are a chunk of their own, loaded by the first frame that needs one. */

import charlsBinary from "@cornerstonejs/codec-charls/decodewasm";
import startCharls, { type WasmDecoder } from "@cornerstonejs/codec-charls/decodewasmjs";
import openJpegBinary from "@cornerstonejs/codec-openjpeg/decodewasm";
import startOpenJpeg from "@cornerstonejs/codec-openjpeg/decodewasmjs";
import { Decoder as LosslessDecoder } from "jpeg-lossless-decoder-js";

export interface Unpacked {
  bytes: Uint8Array;
  isPlanar: boolean;
}

/** The libraries would log a few lines for every frame. */
const print = (): void => undefined;

let charls: ReturnType<typeof startCharls> | undefined;
let openJpeg: ReturnType<typeof startOpenJpeg> | undefined;

function run(decoder: WasmDecoder, encoded: Uint8Array): Unpacked {
  try {
    decoder.getEncodedBuffer(encoded.length).set(encoded);
    decoder.decode();
    return { bytes: decoder.getDecodedBuffer().slice(), isPlanar: decoder.getInterleaveMode?.() === 0 };
  } finally {
    decoder.delete();
  }
}

export async function decodeJpegLs(encoded: Uint8Array): Promise<Unpacked> {
  charls ??= startCharls({ wasmBinary: charlsBinary, print });
  return run(new (await charls).JpegLSDecoder(), encoded);
}

export async function decodeJpeg2000(encoded: Uint8Array): Promise<Unpacked> {
  openJpeg ??= startOpenJpeg({ wasmBinary: openJpegBinary, print });
  return run(new (await openJpeg).J2KDecoder(), encoded);
}

export function decodeJpegLossless(encoded: Uint8Array): Unpacked {
  const samples = new LosslessDecoder().decode(encoded.slice().buffer, 0, encoded.length);
  return { bytes: new Uint8Array(samples.buffer), isPlanar: false };
}
