import type { Session } from '../../adapter/session.js';
import { readTagSources, type TagSources } from '../../adapter/tags/sources.js';
import { parseTagger } from '../../git/tag-content.js';
import { unique } from '../../model/collections.js';
import { AmalgamError } from '../../model/errors.js';
import type { WeighedTag } from '../../model/tags/live-value.js';
import { isSameTag, objectOf, type Step } from '../../model/tags/ref-steps.js';
import type { SourcedClaim } from '../../model/tags/tag-facts.js';
import { refValue } from '../../model/tags/tag-fault.js';
import { replaces, type TagStatus } from '../../model/tags/tag-rule.js';
import type { TagSource } from '../../model/tags/tag-source.js';
import { idOrNull, REMOVED } from '../../model/tags/tag-value.js';
import { didYouMean } from '../../model/wording.js';
import type { TagOptions } from './list.js';
import { sourceOf } from './problems.js';

/** Each line blamed costs a walk, so a tag moved thousands of times has only its last ones done. */
const BLAMED_LINES = 50;

export interface TagEvent {
  /** Null for a removal. */
  id: string | null;
  live: boolean;
  source: TagSource;
  /** Who set it, where that is known. */
  by: string | null;
  /** Who made the annotated tag, and when, in ISO 8601, if this clone has its object. */
  tagger: { name: string; email: string; date: string } | null;
  /** When this clone saw a ref take the value, in ISO 8601. */
  seen: string | null;
  /** The value that took its place, if one did; `id` is null for a removal. */
  replacedBy: { id: string | null } | null;
}

export interface TagHistory {
  name: string;
  status: TagStatus;
  id: string | null;
  /** Source by source, oldest first. */
  events: TagEvent[];
}

export async function tagHistory(
  session: Session,
  name: string,
  { remote, file }: TagOptions = {},
): Promise<TagHistory> {
  const sources = await readTagSources(session, { remote, file });
  const tag = await sources.weigh(name);
  const { claims } = tag;
  const shown = [
    ...claims.filter(({ source }) => source === 'file').map((claim) => ({ claim, steps: [] })),
    ...refHistories(sources, tag),
  ];
  if (shown.length === 0) throw unknownTag(name, sources.names());
  const taggers = await taggersOf(
    session,
    shown.flatMap(({ steps }) => steps),
  );

  const events: TagEvent[] = [];
  for (const { claim, steps } of shown) {
    const values =
      claim.source === 'file'
        ? [...claim.history, claim.value]
        : steps.map((step) => step.value ?? REMOVED);
    const isLive = tag.live.includes(claim.value);
    const winner = isLive ? undefined : claims.find((other) => replaces(other, claim))?.value;
    for (const [i, value] of values.entries()) {
      if (claim.source === 'file' && value === values[i + 1]) continue;
      const source = await sourceOf(sources, claim, i >= values.length - BLAMED_LINES, i);
      const successor = values.at(i + 1) ?? winner;
      const step = steps.at(i);
      const tagger = taggers.get((step && objectOf(step)) ?? '') ?? null;
      events.push({
        id: idOrNull(value),
        live: isLive && i === values.length - 1,
        source,
        by: source.kind === 'file' ? source.author : (tagger?.name ?? step?.who ?? null),
        tagger,
        seen: isoTime(step?.time),
        replacedBy: successor === undefined ? null : { id: idOrNull(successor) },
      });
    }
  }
  const status = claims.length === 0 ? 'removed' : tag.status;
  return { name, status, id: idOrNull(tag.value), events };
}

/** A ref that makes no claim, such as a deleted local tag, still has a past that is worth seeing. */
function refHistories(
  { parts: { journal, remote } }: TagSources,
  { facts, claims }: WeighedTag,
): { claim: SourcedClaim; steps: Step[] }[] {
  const former = (remote && journal?.memory(remote.key, facts.name).former) ?? [];
  const sides = { local: facts.here, remote: [...former, ...facts.there] };
  return (['local', 'remote'] as const).flatMap((side) => {
    const steps = sides[side].filter((step, i, all) => i === 0 || !isSameTag(step, all[i - 1]));
    const value = steps.at(-1)?.value;
    const claim = claims.findLast(({ source }) => source === side);
    return value ? [{ claim: claim ?? refValue(side, value), steps }] : [];
  });
}

async function taggersOf(
  { backend }: Session,
  steps: readonly Step[],
): Promise<Map<string, TagEvent['tagger']>> {
  const ids = unique(steps.flatMap((step) => objectOf(step) ?? []));
  const found = await backend.peel(ids);
  const tags = ids.filter((id, i) => (found[i]?.id ?? id) !== id);
  const taggers = new Map<string, TagEvent['tagger']>();
  (await backend.readObjects(tags)).forEach((object, i) => {
    const tagger = object && parseTagger(object.content);
    if (!tagger) return;
    taggers.set(tags[i], {
      name: tagger.name,
      email: tagger.email,
      date: isoTime(tagger.time) ?? '',
    });
  });
  return taggers;
}

function isoTime(seconds: number | undefined): string | null {
  const date = new Date((seconds ?? NaN) * 1000);
  return Number.isNaN(date.getTime()) ? null : date.toISOString();
}

export function unknownTag(name: string, known: Iterable<string>): AmalgamError {
  return new AmalgamError('unknown-name', `unknown tag "${name}"${didYouMean(name, known)}`);
}
