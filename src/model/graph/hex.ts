const HEX_OF_BYTE = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

/** The id that `width` bytes hold, from `at` on. */
export function readId(bytes: Uint8Array, at: number, width: number): string {
  let id = '';
  for (let i = at; i < at + width; i++) id += HEX_OF_BYTE[bytes[i]];
  return id;
}

/** Fills `bytes` with an id. It runs for each commit of a history, so it makes no string. */
export function writeId(id: string, bytes: Uint8Array): Uint8Array {
  for (let i = 0; i < bytes.length; i++) {
    // `& 15` is a digit's value, and a letter's less 9.
    const high = id.charCodeAt(2 * i);
    const low = id.charCodeAt(2 * i + 1);
    bytes[i] = (((high & 15) + 9 * (high >>> 6)) << 4) | ((low & 15) + 9 * (low >>> 6));
  }
  return bytes;
}
