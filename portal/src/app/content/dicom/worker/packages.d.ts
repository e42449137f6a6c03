/** Types for the packages that ship none. */

declare module "dicom-character-set" {
  export function convertBytes(characterSet: string | undefined, bytes: Uint8Array, options: { vr: string }): string;
}

declare module "@cornerstonejs/*/decodewasm" {
  const binary: Uint8Array;
  export default binary;
}

declare module "@cornerstonejs/*/decodewasmjs" {
  export interface WasmDecoder {
    getEncodedBuffer(length: number): Uint8Array;
    decode(): void;
    getDecodedBuffer(): Uint8Array;
    /** JPEG-LS only. */
    getInterleaveMode?(): number;
    delete(): void;
  }

  export default function start(options: {
    wasmBinary: Uint8Array;
    print: () => void;
  }): Promise<Record<"J2KDecoder" | "JpegLSDecoder", new () => WasmDecoder>>;
}

declare module "jpeg-lossless-decoder-js" {
  export class Decoder {
    decode(buffer: ArrayBuffer, offset: number, length: number): Uint8Array | Uint16Array;
  }
}
