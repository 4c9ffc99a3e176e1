import type { TagEvent, TagHistory } from '../../api/tags/history.js';
import type { ImportResult } from '../../api/tags/change/import.js';
import type { TagInfo, TagListing } from '../../api/tags/list.js';
import type { PruneResult } from '../../api/tags/prune.js';
import type { SyncResult } from '../../api/tags/sync.js';
import { idOrNull, toTagValue } from '../../model/tags/tag-value.js';
import { plural, shortId } from '../../model/wording.js';
import { table } from '../output.js';
import { sourceText, valueText } from './tag-problems.js';

/** A name longer than this doesn't widen the column for all the others. */
const NAME_COLUMN = 40;

export function tagListLines({ tags, unpushed }: TagListing, all: boolean): string[] {
  const shown = tags.filter(({ status, local }) => all || status !== 'removed' || local !== null);
  if (shown.length === 0) return ['no tags'];
  const width = shown.reduce(
    (most, { name }) => Math.max(most, Math.min(name.length, NAME_COLUMN)),
    0,
  );
  return shown.map(
    (tag) =>
      `${tag.name.padEnd(width)}  ${valueText(tag.id)}  ${remarks(tag, unpushed.get(tag.name)).join('; ')}`,
  );
}

function remarks(
  { status, id, live, local, missing, validRef }: TagInfo,
  elsewhere: string[] | undefined,
): string[] {
  const rivals = live.map((value) => idOrNull(toTagValue(value))).filter((value) => value !== id);
  const isStale = local !== null && !live.includes(local);
  return [
    status === 'conflict' &&
      `conflict${rivals.length > 0 ? ` with ${rivals.map(valueText).join(', ')}` : ''}`,
    isStale && `the local ref, ${shortId(local)}, is obsolete`,
    elsewhere !== undefined &&
      (elsewhere.length === 0 ? 'unpushed' : `only on ${elsewhere.join(', ')}`),
    missing && 'missing from this clone',
    !validRef && 'not a name that Git can hold',
    validRef && local === null && id !== null && !missing && 'no local ref',
  ].filter((remark) => remark !== false);
}

export function historyLines({ name, status, id, events }: TagHistory): string[] {
  const state =
    status === 'ok'
      ? `is at ${valueText(id)}`
      : status === 'removed'
        ? 'is removed'
        : 'is in conflict';
  const origin = ({ source, by, seen, tagger }: TagEvent): string =>
    source.kind === 'file'
      ? sourceText(source)
      : [
          sourceText(source),
          seen?.slice(0, 10),
          tagger ? `tagged by ${tagger.name} on ${tagger.date.slice(0, 10)}` : by && `by ${by}`,
        ]
          .filter(Boolean)
          .join(', ');
  const fate = ({ id: own, live, replacedBy }: TagEvent): string => {
    if (replacedBy?.id === own) return 'tagged anew';
    if (replacedBy)
      return replacedBy.id === null ? 'removed since' : `replaced by ${shortId(replacedBy.id)}`;
    return live ? 'live' : '';
  };
  return [
    `tag "${name}" ${state}`,
    ...table(events.map((event) => [valueText(event.id), fate(event), origin(event)])),
  ];
}

function skippedLines(skipped: SyncResult['skipped']): string[] {
  return skipped.map(({ name, reason }) => `skipped "${name}": ${reason}`);
}

export function syncLines({ changes, skipped }: SyncResult, dryRun: boolean): string[] {
  const lines = changes.map(({ name, from, to, kept }) => {
    const [done, planned] =
      from === null
        ? ['created', 'create']
        : to === null
          ? ['removed', 'remove']
          : ['moved', 'move'];
    const target = to === null ? '' : ` ${from === null ? 'at' : 'to'} ${shortId(to)}`;
    const before =
      from === null ? '' : ` (was ${shortId(from)}${dryRun ? '' : `, kept as ${kept}`})`;
    return `${dryRun ? `would ${planned}` : done} "${name}"${target}${before}`;
  });
  return lines.length + skipped.length === 0
    ? ['the tags are in sync']
    : [...lines, ...skippedLines(skipped)];
}

export function pruneLines({ dropped }: PruneResult): string[] {
  return [...dropped.map((ref) => `dropped ${ref}`), 'no earlier value of a tag is kept now'];
}

export function importLines({ imported, skipped, commit }: ImportResult): string[] {
  const summary =
    commit === null
      ? 'nothing to import'
      : `imported ${plural(imported.length, 'tag')} in commit ${shortId(commit)}`;
  return [...skipped.map(({ name, reason }) => `left out: "${name}": ${reason}`), summary];
}
