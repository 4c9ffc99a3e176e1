// What is worth a word about a tag, but is no problem.
import type { TagSources } from '../../adapter/tags/sources.js';
import { BRANCHES, foldersOf, REMOTE_BRANCHES, TAGS } from '../../git/refs.js';
import { groupBy, once, unique } from '../../model/collections.js';
import { looksLikeRef } from '../../model/tags/push-rule.js';
import { objectOf, valuesOf } from '../../model/tags/ref-steps.js';
import { endsInWholeVersion } from '../../model/tags/tag-names.js';
import { REMOVED } from '../../model/tags/tag-value.js';
import { shortId } from '../../model/wording.js';

export const TIP_WARNING = 'tag "tip" hides the revset "tip", which means the newest commit';

/** Gives the warnings for a name that is easily taken for another. */
export function nameWarnings(
  sources: TagSources,
  pushed: readonly string[] = [],
): (name: string) => string[] {
  const {
    session: { refs },
    remote,
    parts,
  } = sources;
  const existing = once(() => {
    const there = sources
      .names()
      .filter((name) => (sources.remoteValue(name) ?? REMOVED) !== REMOVED);
    const names = new Set([...refs.under(TAGS).keys(), ...there, ...pushed]);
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
export function reuseWarnings(sources: TagSources, name: string, value: string): string[] {
  if (sources.kindOf(name) !== 'ordinary' || !endsInWholeVersion(name)) return [];
  const published = [...sources.recorded(name), ...valuesOf(sources.remoteSteps(name))];
  const filed = sources.fileClaims(name).flatMap(({ history }) => history);
  const first = (published.length > 0 ? published : filed).find((id) => id !== REMOVED);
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
      return [...ofName, ...annotationWarnings(sources, name), ...absenceWarnings(sources, name)];
    }),
  );
}

function annotationWarnings(sources: TagSources, name: string): string[] {
  const label = sources.remote?.label;
  const steps = sources.remoteSteps(name).filter(({ value }) => value !== REMOVED);
  const annotated = steps.flatMap((step) =>
    objectOf(step) === undefined ? [] : objectOf(step) !== step.value,
  );
  const value = sources.remoteSteps(name).at(-1)?.value;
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

function absenceWarnings(sources: TagSources, name: string): string[] {
  const filed = sources.fileClaims(name);
  const isWanted = filed.length > 0 && filed.every(({ value }) => value !== REMOVED);
  const isRemovedOnRecord = sources.recorded(name).at(-1) === REMOVED;
  if (!isWanted || isRemovedOnRecord || sources.remoteValue(name) !== REMOVED) return [];
  return [`tag "${name}" is in ${sources.path}, but ${sources.remote?.label} lacks it`];
}
