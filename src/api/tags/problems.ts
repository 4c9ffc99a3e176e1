// What is wrong with a tag, in the terms that refusals, notes and `tags check` share.
import { TAGS } from '../../git/refs.js';
import { defaultRemote } from '../../git/remotes.js';
import type { Hint } from '../../model/errors.js';
import type { Resolution } from '../../model/tag-rule.js';
import { idOrNull, REMOVED } from '../../model/tag-value.js';
import { hint } from '../../model/wording.js';
import type { SourcedClaim, TagBook, TagSource } from '../../adapter/tags/sources.js';

/** Blaming costs a walk for each line, so of very many problems only the first get it. */
const BLAMED_PROBLEMS = 20;

export interface TagValue {
  /** Null for a removal. */
  id: string | null;
  source: TagSource;
}

export interface TagProblem {
  name: string;
  reason: 'obsolete' | 'removed' | 'conflict';
  /** The value that is not the only live one. */
  held: TagValue;
  /** The values that stand against it. */
  others: TagValue[];
  hints: Hint[];
}

const AMALGAM_TAGS = ['git', 'amalgam', 'tags'];

export class ProblemList {
  readonly problems: TagProblem[] = [];

  constructor(private readonly book: TagBook) {}

  /** Adds a problem unless `held` has the only live value. */
  async judge(
    name: string,
    held: SourcedClaim,
    claims: readonly SourcedClaim[],
    { live }: Resolution,
  ): Promise<void> {
    if (live.length === 1 && live[0] === held.value) return;
    const isConflict = live.length === 0 || live.includes(held.value);
    const reason = isConflict
      ? 'conflict'
      : live.every((v) => v === REMOVED)
        ? 'removed'
        : 'obsolete';
    const rivalValues = live.length > 0 ? live : claims.map(({ value }) => value);
    const rivals = [...new Set(rivalValues)]
      .filter((value) => value !== held.value)
      .flatMap((value) => claims.find((claim) => claim.value === value) ?? []);
    const inFile = claims.some(({ source }) => source === 'file');
    const hints =
      held.source === 'remote' && live.length === 1
        ? [this.pushHint(name, live[0])]
        : [
            ...(rivals.length > 0
              ? [
                  live.length === 1
                    ? hint('to take the live value', this.syncCommand())
                    : await this.takeHint(name, rivals[0].value, claims, inFile),
                ]
              : []),
            hint('to insist on yours', settleCommand(name, held.value, inFile)),
          ];
    await this.add(name, reason, held, rivals, hints);
  }

  async add(
    name: string,
    reason: TagProblem['reason'],
    held: SourcedClaim,
    rivals: readonly SourcedClaim[],
    hints: Hint[],
  ): Promise<void> {
    const blame = this.problems.length < BLAMED_PROBLEMS;
    const [first, ...others] = await Promise.all(
      [held, ...rivals].map(async (claim) => ({
        id: idOrNull(claim.value),
        source: await this.book.sourceOf(claim, blame),
      })),
    );
    this.problems.push({ name, reason, held: first, others, hints });
  }

  private syncCommand(): string[] {
    const { session, place } = this.book;
    const usual = defaultRemote(session.config, session.refs.head.branch)?.name;
    return [
      ...AMALGAM_TAGS,
      'sync',
      ...(place && place.label !== usual ? [`--remote=${place.label}`] : []),
    ];
  }

  /** Fetches first where that brings the remote's tag object, or a commit that we lack. */
  private async takeHint(
    name: string,
    value: string,
    claims: readonly SourcedClaim[],
    inFile: boolean,
  ): Promise<Hint> {
    const { session, place } = this.book;
    const settle = settleCommand(name, value, inFile);
    if (!place || value === REMOVED) return hint('to take theirs', settle);
    const fetch = ['git', 'fetch', '--quiet', place.label];
    if (claims.some((claim) => claim.source === 'remote' && claim.value === value)) {
      return hint('to take theirs', [...fetch, TAGS + name], settle);
    }
    const mayLack =
      this.problems.length >= BLAMED_PROBLEMS || (await session.backend.peel([value]))[0] === null;
    return hint('to take theirs', ...(mayLack ? [fetch] : []), settle);
  }

  private pushHint(name: string, value: string): Hint {
    const { session, place } = this.book;
    const from =
      value === REMOVED ? '' : session.refs.commitOf(TAGS + name) === value ? TAGS + name : value;
    const refspec = from === TAGS + name ? from : `${from}:${TAGS}${name}`;
    return hint('to correct the remote', ['git', 'push', '--force', place?.label ?? '', refspec]);
  }
}

/** The command that makes a value the only live one. */
export function settleCommand(name: string, value: string, inFile: boolean): string[] {
  const scope = inFile ? [] : ['--local'];
  const operand = name.startsWith('-') ? ['--', name] : [name];
  return value === REMOVED
    ? [...AMALGAM_TAGS, 'remove', ...scope, ...operand]
    : [...AMALGAM_TAGS, 'set', '-f', ...scope, ...operand, value.slice(0, 12)];
}

/** Conflicts, and obsolete values in the sources named. */
export async function findProblems(
  book: TagBook,
  sources: readonly SourcedClaim['source'][],
  names: readonly string[] = book.names(),
): Promise<TagProblem[]> {
  const list = new ProblemList(book);
  for (const name of names) {
    if (book.isUnanimous(name)) continue;
    const claims = book.claims(name);
    const resolution = await book.resolve(name, claims);
    for (const held of troubledClaims(claims, resolution, sources)) {
      await list.judge(name, held, claims, resolution);
    }
  }
  return list.problems;
}

export function troubledClaims(
  claims: readonly SourcedClaim[],
  { status, value, live }: Resolution,
  sources: readonly SourcedClaim['source'][],
): SourcedClaim[] {
  if (status !== 'conflict') {
    return claims.filter((claim) => sources.includes(claim.source) && claim.value !== value);
  }
  const mine = claims.find((claim) => claim.source === 'local' && live.includes(claim.value));
  return [mine ?? claims.find((claim) => claim.value === value) ?? claims[0]];
}
