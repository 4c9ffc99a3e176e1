// A delta is two sizes, of its base and of its result, and then instructions:
//
//     1sssoooo  offset size    copies from the base. Each bit says that one byte of a number follows
//     0nnnnnnn  bytes          inserts the next n bytes

const COPY = 0x80;
/** What a copy with no size stands for. */
const DEFAULT_COPY = 0x10000;

export function applyDelta(base: Uint8Array, delta: Uint8Array): Uint8Array {
  let at = 0;
  const size = (): number => {
    let value = 0;
    for (let scale = 1, more = true; more; scale *= 128) {
      more = delta[at] >= 128;
      value += (delta[at++] & 127) * scale;
    }
    return value;
  };
  const sparse = (present: number): number => {
    let value = 0;
    for (let bits = present, scale = 1; bits !== 0; bits >>= 1, scale *= 256) {
      if (bits & 1) value += delta[at++] * scale;
    }
    return value;
  };

  if (size() !== base.length) throw new Error('a delta has the wrong base');
  const result = new Uint8Array(size());
  let filled = 0;
  while (at < delta.length) {
    const code = delta[at++];
    const start = code & COPY ? sparse(code & 15) : at;
    const piece =
      code & COPY
        ? base.subarray(start, start + (sparse((code >> 4) & 7) || DEFAULT_COPY))
        : delta.subarray(start, (at += code));
    if (filled + piece.length > result.length) break;
    result.set(piece, filled);
    filled += piece.length;
  }
  if (filled !== result.length) throw new Error('a delta gives the wrong size');
  return result;
}
