const DIGITS = [...'0123456789abcdef'].map((digit) => digit.charCodeAt(0));

/** The id that `width` bytes hold. Joined from pairs of digits, it would take ten times the memory. */
export function readId(bytes: Uint8Array, at: number, width: number): string {
  const codes = new Array<number>(2 * width);
  for (let i = 0; i < width; i++) {
    codes[2 * i] = DIGITS[bytes[at + i] >> 4];
    codes[2 * i + 1] = DIGITS[bytes[at + i] & 15];
  }
  return String.fromCharCode(...codes);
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
