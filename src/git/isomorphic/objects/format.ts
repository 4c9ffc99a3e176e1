// What the readers of packs, indexes and loose objects share.

export const ID_BYTES = 20;

/** Both run for each object that is read, so neither waits. */
export interface Codec {
  /** Inflates a zlib stream that other bytes may follow, to `size` bytes at most. */
  inflate(stream: Uint8Array, size?: number): Uint8Array;
  /** Of the header's text and then the content, in hexadecimal. */
  sha1(header: string, content: Uint8Array): string;
}

export function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}
