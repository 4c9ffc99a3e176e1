// What a pull leaves behind about tags. A tag's absence there is only a reason to ask the remote.
import { defaultRemote, listRemotes, type Remote } from '../../../git/remotes.js';
import { once, unique } from '../../../model/collections.js';
import { escapeRegExp } from '../../../model/glob.js';
import type { PullTrace } from '../../../model/tags/pull-rule.js';
import { operandsOf } from '../../../model/tags/ref-changes.js';
import { freshTag } from '../../../model/tags/ref-history.js';
import type { Session } from '../../session.js';
import { now, type TagEntry } from '../journal/journal.js';
import { PendingPushes } from '../journal/pending-pushes.js';
import type { TagSources } from '../sources.js';
import { trackingPrefix } from './remotes.js';

export interface Pull {
  /** The remote pulled from, else the default one. */
  remote: Remote | undefined;
  /** The merge or rebase is part of a pull from that remote. */
  isPull: boolean;
  /** The tags that `FETCH_HEAD` names, if it should name them all. */
  tags: { count: number; has(name: string): boolean } | undefined;
}

/**
 * Without `--prune`, a fetch leaves the tracking ref of a removed tag alone. But a fetch by the
 * remote's own refspecs names each of its tags in `FETCH_HEAD`.
 * `action` is `GIT_REFLOG_ACTION`, which for a pull is its command line.
 */
export async function readPull({ backend, config, refs }: Session, action: string): Promise<Pull> {
  const operands = operandsOf(action);
  const named = listRemotes(config).find(({ name }) => name === operands[0]);
  const remote = named ?? defaultRemote(config, refs.head.branch);
  const isUsual = operands.length === 0 && config.get(`branch.${refs.head.branch}.remote`) !== '.';
  const isPull = /^pull( |$)/.test(action) && (named !== undefined || isUsual);
  const fetchedAllTags =
    isPull &&
    operands.length <= 1 &&
    remote?.tagFolder !== undefined &&
    !remote.refspecs.some((refspec) => refspec.startsWith('^'));
  const path = `${backend.layout.gitDir}/FETCH_HEAD`;
  const fetched = fetchedAllTags ? await backend.storage.readText(path) : undefined;
  return { remote, isPull, tags: tagsIn(fetched ?? '') };
}

/** Most pulls need only the count, which is far quicker to get than thousands of names. */
function tagsIn(fetchHead: string): Pull['tags'] {
  // After `pull --all` the file has several remotes. Ours is that of the branch to merge.
  const url = /\t\tbranch '[^ ]+' of ([^\n]*)/.exec(fetchHead)?.[1];
  if (url === undefined) return undefined;
  const line = new RegExp(`\ttag '([^ ]+)' of ${escapeRegExp(url)}\n`, 'g');
  const names = once(() => new Set([...fetchHead.matchAll(line)].map(([, name]) => name)));
  return { count: fetchHead.match(line)?.length ?? 0, has: (name) => names().has(name) };
}

/** By name. */
export async function tracesOf(sources: TagSources, pull: Pull): Promise<Map<string, PullTrace>> {
  const { session, remote, parts } = sources;
  const prefix = trackingPrefix(remote?.configured);
  const tracked = prefix === undefined ? undefined : session.refs.under(prefix);
  // A tracking ref or the tag branch would show that a push went through.
  const { offers } = await PendingPushes.read(session.backend);
  const awaited = offers.filter(({ to }) => to === remote?.key && !tracked && !parts.tagBranch);
  const offered = new Set(awaited.map(({ name }) => name));
  const traceOf = (name: string): PullTrace => ({
    isPull: pull.isPull,
    hasTrackingRef: tracked?.has(name),
    wasFetched: pull.tags?.has(name),
    isOffered: offered.has(name),
  });
  const names = remote ? unique([...sources.names(), ...offered]) : [];
  return new Map(names.map((name) => [name, traceOf(name)]));
}

/**
 * Notes what the pull has brought against a fresh tag. Git logs nothing where our own look before
 * a push had already moved the tracking ref.
 */
export async function noteFetched(sources: TagSources, names: string[], pull: Pull): Promise<void> {
  const { session, remote, parts } = sources;
  await parts.journal?.update(() =>
    names.flatMap((name): TagEntry[] => {
      const { here, there } = sources.facts(name);
      const [fresh, last] = [freshTag(here, there), there.at(-1)];
      const target = session.refs.all.get(`${trackingPrefix(remote?.configured)}${name}`);
      if (!fresh || !target || !pull.tags?.has(name) || last?.how !== 'asked') return [];
      const { peeled: value, object: listed } = target;
      const isAnother =
        value === last.value && ![fresh.seenBefore, fresh.step.value].includes(value);
      return isAnother
        ? [{ time: now(), remote: remote?.key, name, value, how: 'fetch', listed }]
        : [];
    }),
  );
}
