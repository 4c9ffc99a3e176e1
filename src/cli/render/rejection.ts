import type { DoubtedTag } from '../../api/team/findings.js';
import type { Rejection } from '../../api/team/rejection.js';
import { shortId } from '../../model/wording.js';

export const SHOWN_TAGS = 10;

/** Why the changes look like accidents. Tags that went at once share a line. */
export function doubtLines(tags: readonly DoubtedTag[]): string[] {
  const erased = tags.flatMap(({ name, reason }) => (reason === 'erased' ? [`"${name}"`] : []));
  const more = erased.length > SHOWN_TAGS ? [`and ${erased.length - SHOWN_TAGS} more`] : [];
  const names = [...erased.slice(0, SHOWN_TAGS), ...more].join(', ');
  const gone = `several tags were removed at once, and no later one is left: ${names}`;
  return [
    ...(erased.length > 0 ? [gone] : []),
    ...tags.flatMap(({ name, reason, id, object, before }) => {
      const [tag, from, to] = [`tag "${name}"`, shortId(before.id), shortId(id ?? '')];
      if (reason === 'stray')
        return [`${tag} has moved from ${from} to ${to}, which is on no branch`];
      if (reason === 'erased') return [];
      const where = from === to ? '' : `, and has moved from ${from} to ${to}`;
      return [`${tag} was replaced by an older tag object, ${shortId(object ?? '')}${where}`];
    }),
  ];
}

/** One line on why the tag branch doesn't take a change. */
export function rejectionLine(rejection: Rejection): string {
  const { name, live, doubt } = rejection;
  if (!doubt) return reasonLine(rejection);
  const change = live.id === null ? `tag "${name}" was removed` : reasonLine(rejection);
  return `${change}, perhaps by accident`;
}

function reasonLine({ name, reason, id, object, live }: Rejection): string {
  const tag = `tag "${name}"`;
  if (reason === 'retired') return `${tag} is retired: the name may not be used again`;
  const value = shortId(id ?? '');
  if (reason === 'removed') return `${tag} was removed, and may not come back at ${value}`;
  if (live.id === null) return `${tag} is fixed, and was removed: the name may not be used again`;
  const where = shortId(live.id);
  const other = id === object ? 'a lightweight tag' : `the tag object ${shortId(object ?? '')}`;
  if (reason === 'obsolete') {
    return id === live.id
      ? `${tag} is obsolete: the commit is the same, but it is no longer ${other}`
      : `${tag} is obsolete at ${value}: it has moved to ${where}`;
  }
  const change =
    id === null ? 'be deleted' : id === live.id ? `become ${other}` : `move to ${value}`;
  return `${tag} is fixed at ${where}: it may not ${change}`;
}
