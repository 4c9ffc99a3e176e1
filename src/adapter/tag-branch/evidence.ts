// Gathers what the rules ask about changed tags. A new tag asks nothing, and so costs nothing.
import { commitsAmong } from '../../git/commits.js';
import { parseTagger } from '../../git/tag-content.js';
import { unique } from '../../model/collections.js';
import { isOlder, type Evidence } from '../../model/tag-branch/doubt.js';
import { copyPath } from '../../model/tag-branch/format.js';
import {
  isAnnotated,
  lastCommit,
  liveTarget,
  liveValue,
  type TagPast,
  type TagTarget,
} from '../../model/tag-branch/rule.js';
import {
  mayBeDoubted,
  surveyChanges,
  type Change,
  type Survey,
} from '../../model/tag-branch/survey.js';
import type { TagNames } from '../../model/tags/tag-names.js';
import type { Session } from '../session.js';
import { tagFilesAt } from './code-files.js';
import { readFiles } from './read.js';
import type { RecordedRemote } from './recorded-remote.js';

/** The repository whose tags are judged. */
export interface TagHost {
  /** Of the tag branch. */
  tip: string | null;
  /** Of the other branches. */
  branchTips: readonly string[];
  /** The object of each tag that it has now. */
  tags(): Iterable<readonly [string, string]>;
  kinds: TagNames;
  /** Where to fetch from. A server has everything. */
  remote?: RecordedRemote;
}

/** Judges changes of a host's tags. Its branches' tag files are read only if they could matter. */
export async function surveyHost(
  session: Session,
  host: TagHost,
  changes: readonly Change[],
): Promise<Survey> {
  const evidence = await gatherEvidence(session, host, changes);
  const survey = surveyChanges(changes, evidence);
  if (survey.rejected.length === 0 && !survey.taken.some(({ doubt }) => doubt)) return survey;
  await host.remote?.fetch(host.branchTips);
  return surveyChanges(changes, evidence, await tagFilesAt(session, host.branchTips));
}

async function gatherEvidence(
  session: Session,
  host: TagHost,
  changes: readonly Change[],
): Promise<Evidence> {
  const open = changes.filter(({ kind, push }) => mayBeDoubted(kind) && push !== 'announced');
  const moves = open.flatMap(({ past, target }) =>
    [liveTarget(past), past.doubt?.before].flatMap((before) =>
      before && target && before.peeled !== target.peeled ? [[before.peeled, target.peeled]] : [],
    ),
  );
  const strays = strayCommits(open.map(({ past }) => past));
  const onBranch = await onBranches(session, host, [...moves.map(([, to]) => to), ...strays]);
  // Where a tag came from matters only if it has gone to no branch.
  const left = moves.flatMap(([from, to]) => (onBranch.has(to) ? [] : [from]));
  for (const id of await onBranches(session, host, left)) onBranch.add(id);

  const removed = open.flatMap(({ past, target }) => (target ? [] : [liveValue(past)]));
  return {
    onBranch,
    taggedAt: await tagTimes(session, host, open),
    beyondTags: await beyondTags(session, host, unique(removed)),
  };
}

/** The commits that would end a doubt by reaching a branch. */
export function strayCommits(pasts: readonly TagPast[]): string[] {
  return pasts.flatMap((past) => (past.doubt?.reason === 'stray' ? (lastCommit(past) ?? []) : []));
}

/** Those of the commits that a branch holds. */
export async function onBranches(
  { backend }: Session,
  { branchTips, remote }: Pick<TagHost, 'branchTips' | 'remote'>,
  ids: readonly string[],
): Promise<Set<string>> {
  const tips = new Set(branchTips);
  if (ids.every((id) => tips.has(id))) return new Set(ids);
  await remote?.fetchHistory(branchTips);
  const found = new Set(await commitsAmong(backend, unique(ids)));
  await backend.walk([...found], branchTips, (id) => void found.delete(id));
  return found;
}

/** When the tag objects were made, wherever one would take the place of another. */
export async function tagTimes(
  session: Session,
  { tip, remote }: Pick<TagHost, 'tip' | 'remote'>,
  changes: readonly Pick<Change, 'past' | 'target'>[],
): Promise<Map<string, number>> {
  const objects = unique(
    changes.flatMap(({ past, target }) => {
      const earlier = [past.targets.at(-1), past.doubt?.before].filter(isAnnotated);
      const pair = isAnnotated(target) && earlier.length > 0 ? [target, ...earlier] : [];
      return pair.flatMap((one) => one?.object ?? []);
    }),
  );
  if (objects.length === 0 || tip === null) return new Map();
  // The copies serve where an object itself is long gone.
  const copies = await readFiles(session, tip, objects.map(copyPath));
  const others = objects.filter((id) => !copies.has(copyPath(id)));
  const current = new Set(changes.map(({ target }) => target?.object));
  await remote?.fetch(others.filter((id) => current.has(id)));
  const read = await session.backend.readObjects(others);
  const originals = new Map(others.map((id, i) => [id, read[i]?.content]));
  return new Map(
    objects.flatMap((id) => {
      const content = copies.get(copyPath(id)) ?? originals.get(id);
      const tagger = content && parseTagger(content);
      return tagger ? [[id, tagger.time]] : [];
    }),
  );
}

/** Whether `target` is a tag object that was made before the last one recorded at `tip`. */
export async function isOlderObject(
  session: Session,
  tip: string | null,
  past: TagPast,
  target: TagTarget | null,
): Promise<boolean> {
  const taggedAt = await tagTimes(session, { tip }, [{ past, target }]);
  return isOlder(target, past.targets.at(-1), { taggedAt });
}

/** Of several removed tags' commits, those that are later than every tag left, or are gone too. */
async function beyondTags(session: Session, host: TagHost, ids: string[]): Promise<Set<string>> {
  if (ids.length < 2) return new Set();
  const { backend } = session;
  const tags = [...host.tags()].flatMap(([name, object]) =>
    mayBeDoubted(host.kinds.kindOf(name)) ? [object] : [],
  );
  await host.remote?.fetchHistory([...host.branchTips, ...tags]);
  await host.remote?.fetchIfThere(ids);
  const [remaining, found] = await Promise.all([commitsAmong(backend, tags), backend.peel(ids)]);
  const commits = ids.filter((_, i) => found[i]?.type === 'commit');
  const graph = await session.graph([...remaining, ...commits]);
  const placeOf = (id: string): number => graph.find(id) ?? -1;
  const latest = remaining.reduce((most, id) => Math.max(most, placeOf(id)), -1);
  return new Set(ids.filter((id, i) => found[i] === null || placeOf(id) > latest));
}
