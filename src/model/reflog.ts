export interface ReflogEntry {
  before: string;
  after: string;
  who: string;
  /** In whole seconds. */
  time: number;
  message: string;
  /**
   * Orders the entries of one second, across refs. Under reftable it is the update index. With
   * files it is a time in milliseconds, known only for a log's first and last entry.
   */
  order?: number | undefined;
}

type Moment = Pick<ReflogEntry, 'time' | 'order'>;

/** False where it can't be told. */
export function isEarlier(a: Moment, b: Moment): boolean {
  return a.time === b.time ? (a.order ?? Infinity) < (b.order ?? 0) : a.time < b.time;
}

/** Marks a position in a reflog in a way that outlives expiry and notices a log begun anew. */
export function cursorAfter(entries: readonly ReflogEntry[]): string | undefined {
  const last = entries.at(-1);
  return last && `${entries.length} ${fingerprint(last)} ${kindOf(last)}-${last.time}`;
}

/** How many entries a cursor has passed. If its own entry is gone, those older than that. */
export function positionOf(entries: readonly ReflogEntry[], cursor: string | undefined): number {
  if (cursor === undefined) return 0;
  const [count, print, kind] = cursor.split(' ') as [string, string, string?];
  const isMarked = (entry: ReflogEntry): boolean =>
    fingerprint(entry) === print && (kind?.startsWith(`${kindOf(entry)}-`) ?? true);
  const exact = entries.slice(0, Number(count)).findLastIndex(isMarked);
  if (exact >= 0) return 1 + exact;
  // The first release wrote no kind. Under reftable it missed annotated tags, so its count and its
  // old value may be wrong, and only the new value and the time mark the entry.
  const tail = /^\d+ \w+(-\w+-\d+)$/.exec(cursor)?.[1];
  const near = tail ? entries.findIndex((entry) => fingerprint(entry).endsWith(tail)) : -1;
  const time = Number(cursor.slice(cursor.lastIndexOf('-') + 1));
  return 1 + (near >= 0 ? near : entries.findLastIndex((entry) => entry.time < time));
}

function fingerprint({ before, after, time }: ReflogEntry): string {
  return `${before.slice(0, 8)}-${after.slice(0, 8)}-${time}`;
}

/** Tells `git tag` from a fetch of the same value in the same second. */
function kindOf({ message }: ReflogEntry): string {
  return /^\w*/.exec(message)?.[0] ?? '';
}
