// Git's names are bytes. Those that are not UTF-8 become lone surrogates, U+DC80 to U+DCFF,
// so that a name survives the trip to a string and back.

const RAW_BYTE_BASE = 0xdc00;
const RAW_BYTE = /([\udc80-\udcff])/u;
const lenientUtf8 = new TextDecoder('utf-8', { ignoreBOM: true });
const utf8 = new TextEncoder();

export function hasRawBytes(text: string): boolean {
  return RAW_BYTE.test(text);
}

export function decodeBytes(bytes: Uint8Array): string {
  const decoded = lenientUtf8.decode(bytes);
  if (!decoded.includes('\ufffd')) return decoded;
  let text = '';
  let start = 0;
  for (let at = 0; at < bytes.length;) {
    const length = sequenceLength(bytes, at);
    if (length > 0) {
      at += length;
      continue;
    }
    if (start < at) text += lenientUtf8.decode(bytes.subarray(start, at));
    text += String.fromCharCode(RAW_BYTE_BASE + bytes[at]);
    start = ++at;
  }
  return text + lenientUtf8.decode(bytes.subarray(start));
}

/** The length of the well-formed UTF-8 sequence at `at`, or 0. */
function sequenceLength(bytes: Uint8Array, at: number): number {
  const lead = bytes[at];
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || lead > 0xf4) return 0;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  const lowest = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  const highest = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  if (!(bytes[at + 1] >= lowest && bytes[at + 1] <= highest)) return 0;
  for (let i = 2; i < length; i++) if ((bytes[at + i] & 0xc0) !== 0x80) return 0;
  return length;
}

export function encodeBytes(text: string): Uint8Array {
  if (!hasRawBytes(text)) return utf8.encode(text);
  return concatBytes(
    text
      .split(RAW_BYTE)
      .map((part, i) =>
        i % 2 ? Uint8Array.of(part.charCodeAt(0) - RAW_BYTE_BASE) : utf8.encode(part),
      ),
  );
}

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, i) => byte === b[i]);
}

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

export function toHex(bytes: Uint8Array): string {
  let text = '';
  for (const byte of bytes) text += HEX[byte];
  return text;
}

export function fromHex(text: string): Uint8Array {
  return Uint8Array.from(text.match(/../g) ?? [], (pair) => parseInt(pair, 16));
}
