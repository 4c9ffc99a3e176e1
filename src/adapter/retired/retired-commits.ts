// Finding the retired commits that a tip holds.
import type { Backend, CommitVisitor } from '../../git/backend.js';
import { commitsAmong } from '../../git/commits.js';
import { defaultRemote, type Remote } from '../../git/remotes.js';
import { unique } from '../../model/collections.js';
import type { CommitRange } from '../../model/heads/heads.js';
import {
  parseDeclarations,
  RETIRED_COMMIT,
  type Declarations,
} from '../../model/retired/declarations.js';
import { retiredAncestors } from '../../model/retired/rule.js';
import { isObjectId } from '../../model/tags/tag-value.js';
import { historyKey } from '../graph/history-key.js';
import { defaultBranchOf } from '../heads/family.js';
import { JsonCache } from '../json-cache.js';
import type { Session } from '../session.js';
import { settingsOf } from '../settings.js';

/** Enough for the branches that one person, or a server, has lately pushed. */
const REMEMBERED_TIPS = 50;
const SHOWN_WARNINGS = 5;

export class RetiredCommits {
  private constructor(
    private readonly session: Session,
    private readonly declared: Declarations,
  ) {}

  /**
   * Reads Git's config, and the team's file at `HEAD` and at the default branches of this branch's
   * remote and of `remote`, and at `newerTip`. Null if nothing is declared.
   */
  static async read(
    session: Session,
    remote?: Remote,
    newerTip?: string,
  ): Promise<RetiredCommits | null> {
    const { backend, config, refs } = session;
    const tips = [defaultRemote(config, refs.head.branch), remote].flatMap(
      (each) => refs.commitOf(defaultBranchOf(session, each) ?? '') ?? [],
    );
    const values = (await settingsOf(session, tips.concat(newerTip ?? []))).all(RETIRED_COMMIT);
    const declared = parseDeclarations(values, backend.layout.idLength);
    for (const warning of declared.warnings.slice(0, SHOWN_WARNINGS)) session.warn(warning);
    const isEmpty = declared.ids.size + declared.digests.size === 0;
    return isEmpty ? null : new RetiredCommits(session, declared);
  }

  /**
   * By tip, the retired commits that it holds; a tip that holds none has no entry. A tip may be a
   * tag object, or missing. Tips that hold none are remembered, so history is read only once.
   */
  async heldBy(tips: readonly string[]): Promise<Map<string, string[]>> {
    const { backend } = this.session;
    const { ids, digests } = this.declared;
    const cache = await JsonCache.open(backend, 'retired');
    const key = [await historyKey(this.session), ...[...ids, ...digests].sort()].join(' ');
    let known = cache.get(key)?.split(' ').filter(isObjectId) ?? [];
    if (known.length === 0 && digests.size === 0) {
      const present = await commitsAmong(backend, [...ids]);
      if (present.length === 0) return new Map();
      known = await olderThanAll(backend, present);
    }

    const range = await storedRange(backend, tips, known);
    const held = retiredAncestors(range, await this.among(range.keys()));
    const peeled = held.size === 0 ? [] : await backend.peel(tips);
    const found = new Map<string, string[]>();
    peeled.forEach((commit, i) => {
      const retired = held.get(commit?.id ?? '');
      if (retired) found.set(tips[i], retired);
    });

    // Below a tip that holds one, the next walk can stop where the retired commits begin.
    const below = [...held.keys()].flatMap((id) => range.get(id)?.parents ?? []);
    // The newest commit stands in for tips that are tag objects.
    const [newest = ''] = range.keys();
    const clean = [newest, ...tips, ...below].filter((id) => range.has(id) && !held.has(id));
    if (clean.length > 0) {
      cache.keep((other) => other === key);
      cache.set(
        key,
        unique([...clean, ...known])
          .slice(0, REMEMBERED_TIPS)
          .join(' '),
      );
      await cache.save();
    }
    return found;
  }

  /** Those of some commits that are retired themselves. */
  async among(commits: Iterable<string>): Promise<string[]> {
    const { host } = this.session.backend;
    const { ids, digests } = this.declared;
    const retired: string[] = [];
    for (const id of commits) {
      const isRetired =
        ids.has(id) || (digests.size > 0 && digests.has(await host.digest('sha256', id)));
      if (isRetired) retired.push(id);
    }
    return retired;
  }
}

/** A push sends the parents that are stored, and `git filter-repo` leaves replace refs behind. */
async function storedRange(
  backend: Backend,
  tips: readonly string[],
  excluded: readonly string[],
  limit = Infinity,
): Promise<CommitRange> {
  const range = new Map<string, { time: number; parents: string[] }>();
  const visit: CommitVisitor = (id, time, parents) => range.set(id, { time, parents }).size < limit;
  await backend.walk(tips, excluded, visit, { asStored: true });
  return range;
}

/** The parents of one of some commits, such that they hold none of the others. */
async function olderThanAll(backend: Backend, commits: readonly string[]): Promise<string[]> {
  let parents: readonly string[] = [];
  for (let oldest = commits.at(0); oldest !== undefined;) {
    parents = (await storedRange(backend, [oldest], [], 1)).get(oldest)?.parents ?? [];
    const newer = await storedRange(backend, commits, parents);
    oldest = parents.length === 0 ? undefined : commits.find((id) => !newer.has(id));
  }
  return [...parents];
}
