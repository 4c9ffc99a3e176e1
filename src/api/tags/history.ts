import { AmalgamError } from '../../model/errors.js';
import { replaces, type TagStatus } from '../../model/tag-rule.js';
import { idOrNull, REMOVED } from '../../model/tag-value.js';
import { didYouMean } from '../../model/wording.js';
import type { Session } from '../../adapter/session.js';
import type { SourcedClaim, TagSource } from '../../adapter/tags/sources.js';
import { openBook, type TagOptions } from './list.js';

/** Each line blamed costs a walk, so a tag moved thousands of times has only its last ones done. */
const BLAMED_LINES = 50;

export interface TagEvent {
  /** Null for a removal. */
  id: string | null;
  live: boolean;
  source: TagSource;
  /** Who set it, where that is known. */
  by: string | null;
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
  options: TagOptions = {},
): Promise<TagHistory> {
  const { book } = await openBook(session, options);
  const claims = book.claims(name);
  const resolution = await book.resolve(name, claims);
  const shown: SourcedClaim[] = [...claims];
  // A deleted local tag makes no claim, but its past is still worth seeing.
  const steps = book.journal?.memory(undefined, name).steps ?? [];
  if (steps.length > 0 && !claims.some(({ source }) => source === 'local')) {
    shown.push({ kind: 'ref', source: 'local', value: REMOVED, history: [], steps });
  }
  if (shown.length === 0) throw unknownTag(name, book.names());

  const events: TagEvent[] = [];
  for (const claim of shown) {
    const known = claim.source === 'file' ? [] : claim.steps.filter((step) => step.value !== null);
    const values =
      claim.source === 'file'
        ? [...claim.history, claim.value]
        : known.map((s) => s.value ?? REMOVED);
    const isLive = resolution.live.includes(claim.value);
    const winner = isLive ? undefined : claims.find((other) => replaces(other, claim))?.value;
    for (const [i, value] of values.entries()) {
      if (value === values[i + 1]) continue;
      const source = await book.sourceOf(claim, i >= values.length - BLAMED_LINES, i);
      const successor = values.at(i + 1) ?? winner;
      const seen = new Date((known.at(i)?.time ?? NaN) * 1000);
      events.push({
        id: idOrNull(value),
        live: isLive && i === values.length - 1,
        source,
        by: source.kind === 'file' ? source.author : (known[i].who ?? null),
        seen: Number.isNaN(seen.getTime()) ? null : seen.toISOString(),
        replacedBy: successor === undefined ? null : { id: idOrNull(successor) },
      });
    }
  }
  const status = claims.length === 0 ? 'removed' : resolution.status;
  return { name, status, id: idOrNull(resolution.value), events };
}

export function unknownTag(name: string, known: Iterable<string>): AmalgamError {
  return new AmalgamError('unknown-name', `unknown tag "${name}"${didYouMean(name, known)}`);
}
