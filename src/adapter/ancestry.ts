// Questions about two commits, answered without the whole graph.
import type { Backend } from '../git/backend.js';
import { historyKey } from './graph/history-key.js';
import { JsonCache } from './json-cache.js';
import { once } from '../model/collections.js';
import { ALLOWANCE_FOR_SKEW } from '../model/graph/clock-skew.js';
import type { CommitRange, Position } from '../model/heads/heads.js';
import { isObjectId } from '../model/tags/tag-value.js';
import type { Session } from './session.js';

export async function isAncestor(backend: Backend, older: string, newer: string): Promise<boolean> {
  return older === newer || (await backend.mergeBase(older, newer)) === older;
}

/** The size of `::tip - ::excluded`, counted up to `limit`. */
export async function countOnly(
  backend: Backend,
  tip: string,
  excluded: readonly string[],
  limit = Infinity,
): Promise<number> {
  let count = 0;
  await backend.walk([tip], excluded, () => ++count < limit);
  return count;
}

/** `::tips - ::excluded`, the newest first. */
export async function rangeOf(
  backend: Backend,
  tips: readonly string[],
  excluded: readonly string[],
): Promise<CommitRange> {
  const range = new Map<string, { time: number; parents: string[] }>();
  await backend.walk(tips, excluded, (id, time, parents) => {
    range.set(id, { time, parents });
  });
  return range;
}

/** The commits of `::tips` since a time, and a few more in case a date is wrong; at most `limit`. */
export async function rangeSince(
  backend: Backend,
  tips: readonly string[],
  since: number,
  limit: number,
): Promise<CommitRange> {
  const range = new Map<string, { time: number; parents: string[] }>();
  let spare = ALLOWANCE_FOR_SKEW;
  await backend.walk(tips, [], (id, time, parents) => {
    range.set(id, { time, parents });
    return range.size < limit && (time >= since || --spare > 0);
  });
  return range;
}

export async function positionOf(backend: Backend, mine: string, tip: string): Promise<Position> {
  if (mine === tip) return 'same';
  const base = await backend.mergeBase(mine, tip);
  if (base === null) return 'unrelated';
  return base === tip ? 'behind' : base === mine ? 'ahead' : 'diverged';
}

/**
 * Proving that a long-stale fork is behind, or that a remote is unrelated, takes a walk of all
 * the history between. So the last proof is kept, and only what is new since then gets walked.
 */
export class PositionMemo {
  private readonly stored = once(async () => ({
    cache: await JsonCache.open(this.session.backend, 'positions'),
    history: String(await historyKey(this.session)),
  }));

  constructor(private readonly session: Session) {}

  /** `ref` names the remembered proof. */
  async positionOf(mine: string, tip: string, ref: string): Promise<Position> {
    if (mine === tip) return 'same';
    // A remembered commit may have been pruned.
    const remembered = await this.recall(mine, tip, ref).catch(() => undefined);
    const position = remembered ?? (await positionOf(this.session.backend, mine, tip));
    if (position === 'behind' || position === 'unrelated') {
      const { cache, history } = await this.stored();
      cache.set(ref, [history, position, mine, tip].join(' '));
    }
    return position;
  }

  async save(): Promise<void> {
    const { cache } = await this.stored();
    cache.keep((ref) => this.session.refs.all.has(ref));
    await cache.save();
  }

  private async recall(mine: string, tip: string, ref: string): Promise<Position | undefined> {
    const { cache, history } = await this.stored();
    const [oldHistory, position, oldMine, oldTip] = cache.get(ref)?.split(' ') ?? [];
    if (oldHistory !== history || !isObjectId(oldMine) || !isObjectId(oldTip)) return undefined;
    if (position === 'behind') {
      const holds = tip === oldTip && (await isAncestor(this.session.backend, oldMine, mine));
      return holds ? position : undefined;
    }
    // Histories are unrelated when they share no root.
    const gains = await Promise.all([this.gainsRoot(oldMine, mine), this.gainsRoot(oldTip, tip)]);
    return position === 'unrelated' && !gains.includes(true) ? position : undefined;
  }

  private async gainsRoot(before: string, now: string): Promise<boolean> {
    let found = false;
    if (before === now) return false;
    await this.session.backend.walk([now], [before], (_id, _time, parents) => {
      found = parents.length === 0;
      return !found;
    });
    return found;
  }
}
