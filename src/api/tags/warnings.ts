// What is worth a word about a tag, but is no problem.
import type { TagSources } from '../../adapter/tags/sources.js';
import { BRANCHES, foldersOf, REMOTE_BRANCHES, TAGS } from '../../git/refs.js';
import { groupBy, once, unique } from '../../model/collections.js';
import type { Passage, PushedTag } from '../../model/tags/push-rule.js';
import { objectOf } from '../../model/tags/ref-steps.js';
import {
  lastValue,
  publishedCommits,
  remoteValue,
  type TagFacts,
} from '../../model/tags/tag-facts.js';
import { endsInWholeVersion } from '../../model/tags/tag-names.js';
import { looksLikeRef, REMOVED } from '../../model/tags/tag-value.js';
import { shortId } from '../../model/wording.js';

export const TIP_WARNING = 'tag "tip" hides the revset "tip", which means the newest commit';

/** Gives the warnings for a tag of this push that passes. */
export function pushWarnings(
  sources: TagSources,
  tags: readonly PushedTag[],
): (push: PushedTag, facts: TagFacts, passage: Passage) => string[] {
  const clashes = nameWarnings(
    sources,
    tags.filter(({ to }) => to).map(({ name }) => name),
  );
  return ({ name, to }, facts, passage) => {
    if (passage === 'retags') {
      const where = sources.remote?.label;
      return [`tag "${name}" is on ${where} already, for the same commit under another tag object`];
    }
    if (!to || passage === 'keeps') return [];
    return [...(passage === 'creates' ? clashes(name) : []), ...reuseWarnings(facts, to.peeled)];
  };
}

/** Gives the warnings for a name that is easily taken for another. */
function nameWarnings(sources: TagSources, pushed: string[] = []): (name: string) => string[] {
  const { session, remote, parts } = sources;
  const { refs } = session;
  const existing = once(() => {
    const local = refs.under(TAGS);
    const exists = (name: string): boolean =>
      local.has(name) || (remoteValue(sources.facts(name)) ?? REMOVED) !== REMOVED;
    const names = new Set([...local.keys(), ...sources.names().filter(exists), ...pushed]);
    return { names, bySpelling: groupBy(names, (name) => name.toLowerCase()) };
  });
  return (name) => {
    const { names, bySpelling } = existing();
    if (!names.has(name)) return [];
    const twin = bySpelling.get(name.toLowerCase())?.find((other) => other !== name);
    const folder = foldersOf(name).find((other) => names.has(other));
    const isBranch =
      refs.all.has(BRANCHES + name) ||
      (name !== 'HEAD' && refs.all.has(`${REMOTE_BRANCHES}${remote?.configured?.name}/${name}`)) ||
      parts.answer?.listing?.refs.has(BRANCHES + name) === true;
    return [
      twin !== undefined && `tag "${name}" differs from tag "${twin}" only by case`,
      folder !== undefined && `tag "${name}" clashes with tag "${folder}": Git can't hold both`,
      (isBranch || refs.all.has(REMOTE_BRANCHES + name)) &&
        `tag "${name}" has the name of a branch`,
      looksLikeRef(name) && `tag "${name}" has the name of another kind of ref`,
      name === 'tip' && TIP_WARNING,
    ].filter((warning) => warning !== false);
  };
}

/** For a push that publishes a version again, for another commit. */
function reuseWarnings(facts: TagFacts, value: string): string[] {
  const { name, kind, files } = facts;
  if (kind !== 'ordinary' || !endsInWholeVersion(name)) return [];
  const filed = files.flatMap(({ history }) => history).filter((id) => id !== REMOVED);
  const first = publishedCommits(facts).at(0) ?? filed.at(0);
  if (first === undefined || first === value) return [];
  return [
    `tag "${name}" was published before, for ${shortId(first)}; package caches such as Go's proxy keep that one, so a new version is safer`,
  ];
}

/** What `tags check` tells besides problems. */
export function checkWarnings(sources: TagSources): string[] {
  const clashes = nameWarnings(sources);
  const told = new Set<string>();
  return unique(
    sources.names().flatMap((name) => {
      // Two names that differ by case would each name the other.
      const isSecond = told.size === told.add(name.toLowerCase()).size;
      const ofName = clashes(name).filter((warning) => !(isSecond && warning.endsWith('by case')));
      const facts = sources.facts(name);
      return [...ofName, ...annotationWarnings(sources, facts), ...absenceWarnings(sources, facts)];
    }),
  );
}

function annotationWarnings(sources: TagSources, { name, there }: TagFacts): string[] {
  const label = sources.remote?.label;
  const steps = there.filter(({ value }) => value !== REMOVED);
  const annotated = steps.flatMap((step) =>
    objectOf(step) === undefined ? [] : objectOf(step) !== step.value,
  );
  const value = lastValue(there);
  const own = sources.session.refs.all.get(TAGS + name);
  if (value === REMOVED || annotated.length === 0) return [];
  if (annotated.at(-1)) {
    const isFlattened = own?.object === value;
    return isFlattened ? [`tag "${name}" is annotated on ${label}, but lightweight here`] : [];
  }
  if (annotated.includes(true))
    return [`tag "${name}" was annotated on ${label}, and is now lightweight`];
  const isAnnotatedHere = own?.peeled === value && own?.object !== value;
  return isAnnotatedHere ? [`tag "${name}" is annotated here, but lightweight on ${label}`] : [];
}

function absenceWarnings({ path, remote }: TagSources, facts: TagFacts): string[] {
  const { name, files, recorded } = facts;
  const isWanted = files.length > 0 && files.every(({ value }) => value !== REMOVED);
  if (!isWanted || recorded.at(-1) === REMOVED || remoteValue(facts) !== REMOVED) return [];
  return [`tag "${name}" is in ${path}, but ${remote?.label} lacks it`];
}
