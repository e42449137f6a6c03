/** Reads the header of a JPEG-family frame. A decoder sets memory aside by this size, not by the one DICOM states. */

export interface Codestream {
  columns: number;
  rows: number;
  components: number;
  bits: number;
}

const JPEG_2000_START = 0xff4fff51;
const JPEG_LS_FRAME = 0xf7;
const MAX_WRAPPER_BYTES = 65_536;

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function startsFrame(marker: number): boolean {
  const isTable = marker === 0xc4 || marker === 0xcc;
  return marker === JPEG_LS_FRAME || (marker >> 4 === 0xc && !isTable);
}

export function jpegHeader(encoded: Uint8Array): Codestream {
  const view = viewOf(encoded);
  for (let at = 2; at + 10 <= encoded.length && encoded[at] === 0xff;) {
    const marker = view.getUint8(at + 1);
    if (startsFrame(marker)) {
      const [rows, columns] = [view.getUint16(at + 5), view.getUint16(at + 7)];
      return { bits: view.getUint8(at + 4), rows, columns, components: view.getUint8(at + 9) };
    }
    at += marker === 0xff ? 1 : 2 + view.getUint16(at + 2);
  }

  throw new Error("it has no frame header");
}

export function jpeg2000Header(encoded: Uint8Array): Codestream {
  const view = viewOf(encoded);

  // Some systems wrap the stream in a JP2 file.
  for (let at = 0; at + 43 <= encoded.length && at < MAX_WRAPPER_BYTES; at++) {
    if (view.getUint32(at) !== JPEG_2000_START) continue;

    const depth = view.getUint8(at + 42);
    return {
      columns: view.getUint32(at + 8) - view.getUint32(at + 16),
      rows: view.getUint32(at + 12) - view.getUint32(at + 20),
      components: view.getUint16(at + 40),
      bits: (depth & 0x7f) + 1,
    };
  }

  throw new Error("it has no frame header");
}
