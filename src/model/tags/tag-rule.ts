import { unique } from '../collections.js';
import { REMOVED } from './tag-value.js';

/** What one source, a tag file or a ref, says of one name. */
export interface Claim {
  kind: 'file' | 'ref';
  value: string;
  /** The earlier values, oldest first. */
  history: readonly string[];
  /** For a ref: where in its history it last agreed with the other ref. Moves count from there. */
  agreedAt?: number;
  /** For a ref set on purpose against tag files: it outranks histories up to this length. */
  overrules?: number | undefined;
}

export type TagStatus = 'ok' | 'removed' | 'conflict';

export interface Resolution {
  status: TagStatus;
  /** The live value; in a conflict, the one to show. */
  value: string;
  /** Sorted, so that they don't depend on the order of the claims. */
  live: string[];
  /** Commits that the tag once named. */
  obsolete: string[];
}

/** The claim of a tag file whose lines for a name have these values. */
export function fileClaim(values: readonly string[]): Claim {
  return { kind: 'file', value: values[values.length - 1], history: values.slice(0, -1) };
}

const knownValues = new WeakMap<Claim, ReadonlySet<string>>();

function knows(claim: Claim, value: string): boolean {
  let known = knownValues.get(claim);
  if (!known) knownValues.set(claim, (known = new Set(claim.history)));
  return known.has(value);
}

export function replaces(a: Claim, b: Claim): boolean {
  if (a.value === b.value || !knows(a, b.value)) return false;
  return !knows(b, a.value) || outranks(a, b);
}

function outranks(a: Claim, b: Claim): boolean {
  if (a.kind === 'file' && b.kind === 'file') return a.history.length > b.history.length;
  if (a.kind === 'file') return a.history.length > (b.overrules ?? -1);
  if (b.kind === 'file') return !outranks(b, a);
  return movesBetween(a, b.value) > movesBetween(b, a.value);
}

/** How often a ref has gone back and forth between its value and another. */
function movesBetween(claim: Claim, other: string): number {
  const visits = [...claim.history.slice(claim.agreedAt ?? 0), claim.value].filter(
    (value) => value === claim.value || value === other,
  );
  return visits.filter((value, i) => i > 0 && value !== visits[i - 1]).length;
}

/**
 * Decides a name from one or more claims. Their order, tipmost head first and refs last, only
 * picks the value to show in a conflict.
 */
export function resolveTag(claims: readonly Claim[]): Resolution {
  const standing = claims.filter((claim) => !claims.some((other) => replaces(other, claim)));
  return resolutionWith(
    claims,
    standing.map((claim) => claim.value),
  );
}

/** The resolution in which exactly `liveValues` are live. */
export function resolutionWith(claims: readonly Claim[], liveValues: string[]): Resolution {
  const live = unique(liveValues);
  const value = live.at(0) ?? claims.at(0)?.value ?? REMOVED;
  const seen = new Set<string>();
  for (const claim of claims) {
    for (const earlier of claim.history) seen.add(earlier);
    seen.add(claim.value);
  }
  for (const current of [...live, REMOVED]) seen.delete(current);
  const status = live.length !== 1 ? 'conflict' : value === REMOVED ? 'removed' : 'ok';
  return { status, value, live: live.sort(), obsolete: [...seen].sort() };
}

/**
 * The values to append to a tag file that has `own` for a name, so that `value` becomes the only
 * live one among `claims`. Empty when the file says so already.
 */
export function valuesToSettle(
  own: readonly string[],
  value: string,
  claims: readonly Claim[],
): string[] {
  // What we add may repeat another head's lines, which moves the fork and calls for more.
  for (let lines = [...own]; ;) {
    const more = nextValuesToSettle(lines, value, claims);
    if (more.length === 0) return lines.slice(own.length);
    lines = lines.concat(more);
  }
}

function nextValuesToSettle(own: string[], value: string, claims: readonly Claim[]): string[] {
  const known = new Set([...own, value]);
  const earlier = claims.flatMap((claim) => claim.history).filter((old) => old !== REMOVED);
  const rivals = claims.filter((claim) => claim.value !== value);
  const added = new Set(
    [...earlier, ...rivals.map((claim) => claim.value)].filter((other) => !known.has(other)),
  );
  let length = 0;
  for (const rival of rivals) {
    if (knows(rival, value)) {
      const toBeat = rival.kind === 'file' ? rival.history.length : (rival.overrules ?? -1);
      length = Math.max(length, toBeat + 2);
    }
    if (rival.kind !== 'file') continue;
    // The merge driver takes only lines written since the fork as proof of having seen a value.
    const theirs = [...rival.history, rival.value];
    const fork = theirs.findIndex((line, i) => line !== own[i]);
    if (fork >= 0 && !own.includes(rival.value, fork)) added.add(rival.value);
  }
  if (own.at(-1) === value && added.size === 0 && own.length >= length) return [];
  const repeats = Math.max(1, length - own.length - added.size);
  return [...added, ...new Array<string>(repeats).fill(value)];
}
