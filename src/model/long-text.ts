// Finds a few lines among many thousands. Splitting the whole would be most of a hook's time.

/** Up to this many words, searching a text for each is quicker than parsing it. */
export const FEW_WORDS = 8;
const CHUNK = 4096;

/** The lines that hold one of the words, in order. Each line of `text` ends in a newline. */
export function linesHolding(text: string, words: readonly string[]): string[] {
  const lines = new Map<number, string>();
  for (const word of words) {
    for (let at = text.indexOf(word), end; at >= 0; at = text.indexOf(word, end + 1)) {
      const start = text.lastIndexOf('\n', at) + 1;
      end = text.indexOf('\n', at);
      if (end < 0) break;
      lines.set(start, text.slice(start, end));
    }
  }
  return [...lines].sort(([a], [b]) => a - b).map(([, line]) => line);
}

/** The lines of each text, less many of those with which both start or end. */
export function linesNearDifferences(a: string, b: string): [string[], string[]] {
  const shorter = Math.min(a.length, b.length);
  let head = 0;
  while (head + CHUNK <= shorter && a.slice(head, head + CHUNK) === b.slice(head, head + CHUNK))
    head += CHUNK;
  let tail = 0;
  const chunkBefore = (text: string): string => text.slice(-tail - CHUNK, text.length - tail);
  while (head + tail + CHUNK <= shorter && chunkBefore(a) === chunkBefore(b)) tail += CHUNK;

  // Both cuts fall at line ends that the texts share.
  const start = head === 0 ? 0 : a.lastIndexOf('\n', head - 1) + 1;
  const sharedEnd = a.indexOf('\n', a.length - tail);
  const cut = sharedEnd < 0 ? 0 : a.length - sharedEnd - 1;
  const linesOf = (text: string): string[] =>
    text
      .slice(start, text.length - cut)
      .split('\n')
      .slice(0, -1);
  return [linesOf(a), linesOf(b)];
}
