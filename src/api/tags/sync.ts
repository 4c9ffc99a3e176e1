import type { Session } from '../../adapter/session.js';
import { findAlarms } from '../../adapter/tags/alarms.js';
import {
  FETCH_PATIENCE,
  fetchMissing,
  noteRemoteTags,
} from '../../adapter/tags/remote/ask-remote.js';
import { noteDecisions, type Decision } from '../../adapter/tags/journal/decisions.js';
import { copyRef, moveLocalTags, RefNames } from '../../adapter/tags/local-refs.js';
import { observeTags } from '../../adapter/tags/journal/observe.js';
import { readTagSources, type TagSources } from '../../adapter/tags/sources.js';
import { annotatedLike } from '../../adapter/tags/tag-objects.js';
import { withLock } from '../../git/lock.js';
import { TAGS } from '../../git/refs.js';
import { unique } from '../../model/collections.js';
import { SYNC_REASON } from '../../model/tags/ref-changes.js';
import { planSync, type Obstacle } from '../../model/tags/sync-rule.js';
import { idOrNull, REMOVED } from '../../model/tags/tag-value.js';
import { unknownTag } from './history.js';

const SKIPPED: Record<Obstacle, string> = {
  alarm: 'there is an alarm on it; see git amalgam tags check',
  doubtful: 'it has moved to a commit that could not be fetched',
  conflict: 'it is in conflict',
};

export interface SyncOptions {
  remote?: string | undefined;
  dryRun?: boolean | undefined;
  /** Only these. A tag that is named takes the remote's value in spite of an alarm or a conflict. */
  names?: readonly string[] | undefined;
}

export interface SyncResult {
  /** `kept` is the ref that still holds what the tag was. */
  changes: { name: string; from: string | null; to: string | null; kept: string | null }[];
  skipped: { name: string; reason: string }[];
}

export function syncTags(session: Session, options: SyncOptions = {}): Promise<SyncResult> {
  if (options.dryRun) return sync(session, options);
  return withLock(session.backend, 'tags', async () => {
    await session.rereadRefs();
    return sync(session, options);
  });
}

async function sync(session: Session, options: SyncOptions): Promise<SyncResult> {
  const sources = await readTagSources(session, { remote: options.remote, ask: true });
  const { journal, answer } = sources.parts;
  const { wanted, accepted, skipped } = await plan(sources, unique(options.names ?? []));
  const local = session.refs.under(TAGS);
  const objects = await objectsFor(sources, wanted, options.dryRun ?? false);

  const result: SyncResult = { changes: [], skipped };
  const names = new RefNames(
    session,
    [...local.keys()].filter((name) => wanted.get(name) !== REMOVED),
  );
  const targets = new Map<string, string | null>();
  for (const [name, value] of wanted) {
    const object = objects.get(name) ?? null;
    const lacksCommit = object === null ? `this clone lacks its commit ${value}` : undefined;
    const reason = value === REMOVED ? undefined : (lacksCommit ?? names.claim(name));
    if (reason !== undefined) {
      skipped.push({ name, reason });
      accepted.delete(name);
      continue;
    }
    const old = local.get(name);
    const kept = old ? copyRef(name, old.object) : null;
    result.changes.push({ name, from: old?.peeled ?? null, to: idOrNull(value), kept });
    if (options.dryRun) continue;
    const isTheirs = answer?.tags.get(name)?.peeled === value;
    targets.set(
      name,
      object === null || isTheirs ? object : await annotatedLike(session, old, name, object),
    );
  }
  if (options.dryRun || !journal) return result;
  await moveLocalTags(session, targets, SYNC_REASON);
  await observeTags(session, { journal });
  if (accepted.size > 0) await noteDecisions(session, journal, [...accepted.values()], false);
  return result;
}

interface Plan {
  /** The value for each tag that has another. */
  wanted: Map<string, string>;
  /** The named tags for which the remote's value is taken against the rule. */
  accepted: Map<string, Decision>;
  skipped: SyncResult['skipped'];
}

async function plan(sources: TagSources, named: readonly string[]): Promise<Plan> {
  const known = sources.names();
  const unknown = named.find((name) => !known.includes(name));
  if (unknown !== undefined) throw unknownTag(unknown, known);
  const names = named.length > 0 ? named : known;
  const { raised, doubtful } = await findAlarms(sources, names);
  const result: Plan = { wanted: new Map(), accepted: new Map(), skipped: [] };
  for (const name of names) {
    const tag = await sources.weigh(name);
    if (tag.claims.length === 0) continue;
    const suspicion = raised.has(name) ? 'alarm' : doubtful.has(name) ? 'doubtful' : undefined;
    const step = planSync(tag, suspicion, named.length > 0);
    if ('skips' in step) {
      result.skipped.push({ name, reason: SKIPPED[step.skips] });
      continue;
    }
    const [value, held] = [step.takes, sources.session.refs.commitOf(TAGS + name) ?? REMOVED];
    if (step.accepts) result.accepted.set(name, { name, value, claims: tag.claims });
    if (value !== held) result.wanted.set(name, value);
  }
  return result;
}

/** The remote's own tag object where it has one, else the commit. What can't be had is left out. */
async function objectsFor(
  { session, remote, parts: { journal, answer } }: TagSources,
  wanted: ReadonlyMap<string, string>,
  dryRun: boolean,
): Promise<Map<string, string>> {
  const [theirs, commits] = [new Map<string, string>(), new Map<string, string>()];
  for (const [name, value] of wanted) {
    const target = answer?.tags.get(name);
    if (target?.peeled === value) theirs.set(name, target.object);
    else if (value !== REMOVED) commits.set(name, value);
  }
  let missing = new Set<string>();
  if (remote && journal && answer && !dryRun && theirs.size > 0) {
    const byRef = new Map([...theirs].map(([name, object]) => [TAGS + name, object]));
    missing = await fetchMissing(session, remote, byRef, FETCH_PATIENCE);
    // The tracking refs can be given the objects now.
    await noteRemoteTags(session, journal, remote, answer.tags);
  }
  const found = await session.backend.peel([...commits.values()]);
  return new Map([
    ...[...theirs].filter(([, object]) => !missing.has(object)),
    ...[...commits].filter((_, i) => found[i] !== null),
  ]);
}
