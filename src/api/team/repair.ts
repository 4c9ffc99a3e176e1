import { RetiredCommits } from '../../adapter/retired/retired-commits.js';
import type { Session } from '../../adapter/session.js';
import { obtainCommits } from '../../adapter/tag-branch/obtain.js';
import { TAG_BRANCH_REF } from '../../adapter/tag-branch/read.js';
import type { RecordedRemote } from '../../adapter/tag-branch/recorded-remote.js';
import { restoreTagObject } from '../../adapter/tag-branch/restore.js';
import type { RemoteListing } from '../../git/backend.js';
import type { PushFailure } from '../../git/capabilities/pushing.js';
import { TAGS } from '../../git/refs.js';
import { inBatches } from '../../model/collections.js';
import { shortId } from '../../model/wording.js';
import type { Rejection } from './rejection.js';

/** Keeps a push's command line within every system's limit. */
const TAGS_PER_PUSH = 100;

/** Why each tag that could not be repaired could not. */
export type Obstacles = Map<string, string>;

/** Brings here all that the repairs need. */
export async function prepareRepairs(
  session: Session,
  remote: RecordedRemote,
  { listing, tip }: { listing: RemoteListing; tip: string | null },
  rejections: readonly Rejection[],
): Promise<Obstacles> {
  const commits = rejections.flatMap(({ live }) => live.id ?? []);
  const gone = await obtainCommits(session, remote, listing, commits);
  const here = commits.filter((id) => !gone.has(id));
  const purged = await (await RetiredCommits.read(session))?.heldBy(here);
  const obstacles: Obstacles = new Map();
  for (const { name, live } of rejections) {
    const { id, object } = live;
    if (id === null || object === null || tip === null) continue;
    if (gone.has(id)) {
      obstacles.set(name, `commit ${shortId(id)} is gone from ${remote.label}`);
    } else if (purged?.has(id)) {
      obstacles.set(name, `commit ${shortId(id)} is retired, or holds one that is`);
    } else if (object !== id && !(await restoreTagObject(session, tip, object))) {
      obstacles.set(
        name,
        `the tag branch's copy of tag object ${shortId(object)} is missing or damaged`,
      );
    }
  }
  return obstacles;
}

/**
 * Each tag is pushed with a lease. The tag branch goes along unchanged, and first, so that the push
 * also fails if someone has since decided to keep what was rejected.
 */
export async function pushRepairs(
  remote: RecordedRemote,
  tip: string,
  rejections: readonly Rejection[],
): Promise<Obstacles> {
  const push = (batch: readonly Rejection[]): Promise<PushFailure | null> =>
    remote.push([
      { ref: TAG_BRANCH_REF, to: tip },
      ...batch.map(({ name, object, live }) => ({
        ref: TAGS + name,
        to: live.object,
        lease: object,
      })),
    ]);
  const obstacles: Obstacles = new Map();
  // A deletion may make room: Git can't hold both `a` and `a/b`.
  const ordered = rejections.toSorted(
    (a, b) => Number(a.live.id !== null) - Number(b.live.id !== null),
  );
  for (const batch of inBatches(ordered, TAGS_PER_PUSH)) {
    const left = batch.length > 1 ? ((await push(batch))?.left ?? []) : undefined;
    // One tag that the host protects must not hold up the others.
    for (const rejection of batch.filter(({ name }) => left?.includes(TAGS + name) ?? true)) {
      const failure = await push([rejection]);
      if (failure !== null) obstacles.set(rejection.name, failure.reason);
    }
  }
  return obstacles;
}
