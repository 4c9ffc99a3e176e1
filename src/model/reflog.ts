export interface ReflogEntry {
  before: string;
  after: string;
  who: string;
  time: number;
  message: string;
  /** From the file system, in milliseconds: known for a log's first and last entry. */
  writtenAt?: number;
}

/** Marks a position in a reflog in a way that outlives expiry and notices a log begun anew. */
export function cursorAfter(entries: readonly ReflogEntry[]): string | undefined {
  const last = entries.at(-1);
  return last && `${entries.length} ${fingerprint(last)}`;
}

/** How many entries a cursor has passed. If its own entry is gone, those older than that. */
export function positionOf(entries: readonly ReflogEntry[], cursor: string | undefined): number {
  if (cursor === undefined) return 0;
  const [count, print] = cursor.split(' ');
  const exact = entries.slice(0, Number(count)).findLastIndex((e) => fingerprint(e) === print);
  const time = Number(cursor.slice(cursor.lastIndexOf('-') + 1));
  return 1 + (exact >= 0 ? exact : entries.findLastIndex((entry) => entry.time < time));
}

function fingerprint({ before, after, time }: ReflogEntry): string {
  return `${before.slice(0, 8)}-${after.slice(0, 8)}-${time}`;
}
