// All that a clone knows of one tag, as plain data. Every rule about tags starts from this.
import { valuesOf, type Step } from './ref-steps.js';
import type { NameKind } from './tag-names.js';
import { fileClaim, resolveTag, type Claim } from './tag-rule.js';
import { REMOVED } from './tag-value.js';

export interface FiledClaim extends Claim {
  source: 'file';
  /** The commit whose tag file makes the claim, and the lines for the name there. */
  head: string;
  lines: readonly number[];
  /** Where that commit is: on a branch of the code, on the tag branch, or only under a tag. */
  place: 'branch' | 'tag-branch' | 'tag';
}

export type Side = 'local' | 'remote';
export type SourcedClaim = FiledClaim | (Claim & { source: Side });

export interface TagFacts {
  name: string;
  kind: NameKind;
  /** What the journal has seen of the ref in this clone, and on the remote. */
  here: readonly Step[];
  there: readonly Step[];
  /** The tag files at the heads of the code, tipmost first, each history once. */
  files: readonly FiledClaim[];
  /** The remote's tag branch, and the values that it has for the name, oldest first. */
  tagBranch: FiledClaim | undefined;
  recorded: readonly string[];
  /** The remote's value, if it has just said so. */
  heard: string | undefined;
  /** How many values were recorded when the remote last confirmed the last step of `there`. */
  recordedWhenHeard: number | undefined;
}

export function lastValue(steps: readonly Step[]): string | undefined {
  return steps.at(-1)?.value ?? undefined;
}

/**
 * The best that is known of the remote's value; undefined if nothing is. The first row that fits:
 *
 *     the remote has just answered                            its answer
 *     only the journal or only the tag branch has a value     that one
 *     the remote has confirmed the journal's value            the tag branch, if it has grown since
 *     we saw the remote go through all the recorded values    the journal
 *     the tag branch lists the journal's value                the tag branch: it has moved on
 *     otherwise                                               the journal: it is not yet recorded
 */
export function remoteValue(facts: TagFacts): string | undefined {
  const { heard, there, recorded, recordedWhenHeard } = facts;
  const [seen, latest] = [lastValue(there), recorded.at(-1)];
  if (heard !== undefined || !tagBranchDiffers(facts)) return heard ?? seen ?? latest;
  if (recordedWhenHeard !== undefined) return recorded.length > recordedWhenHeard ? latest : seen;
  const sawThemAll = valuesOf(there).slice(0, -1).join().includes(recorded.join());
  return !sawThemAll && recorded.includes(seen ?? REMOVED) ? latest : seen;
}

/** Whether the tag branch and the journal both have a value for the remote, and not the same. */
export function tagBranchDiffers({ there, recorded }: TagFacts): boolean {
  return there.length > 0 && recorded.length > 0 && lastValue(there) !== recorded.at(-1);
}

/** Whether all sources that have the name give one value. Far cheaper than weighing them. */
export function isUnanimous(facts: TagFacts): boolean {
  const { kind, here, files, recorded } = facts;
  const values = [lastValue(here), remoteValue(facts), recorded.at(-1), fixedClaim(facts)?.value]
    .concat(files.map(({ value }) => value))
    .filter((value) => value !== undefined);
  return kind !== 'retired' && values.every((value) => value === values[0]);
}

/** The claims of the code's branches. A stray commit can't vouch for a tag that points to it. */
export function branchClaims({ files }: TagFacts): FiledClaim[] {
  return files.filter(({ place }) => place === 'branch');
}

/** The commits that the remote is known to have had for the name, oldest first. */
export function publishedCommits({ recorded, there }: TagFacts): string[] {
  return [...recorded, ...valuesOf(there)].filter((value) => value !== REMOVED);
}

/**
 * What a fixed name must stay at: its first published value, unless someone who knew a published
 * value has decided on another. A tag file's value counts as published if nothing else is known
 * to be. Undefined for another kind of name, and until the name has been published.
 */
export function fixedClaim(facts: TagFacts): Claim | undefined {
  if (facts.kind !== 'fixed') return undefined;
  const claims = branchClaims(facts).concat(facts.tagBranch ?? []);
  const live = resolveTag(claims).value;
  const filed = claims.find(({ value }) => value === live);
  const published = publishedCommits(facts);
  const first = published.at(0) ?? filed?.value;
  if (first === undefined) return undefined;

  const step = facts.here.findLast(({ how }) => how === 'decided');
  const decided = step && fileClaim([...(step.replaces ?? []), step.value ?? REMOVED]);
  const overrules = (step?.overrules ?? -1) >= (filed?.history.length ?? -1);
  const knowsRemote = (claim: Claim | undefined): boolean =>
    claim !== undefined &&
    [claim.value, ...claim.history].some((value) => value === first || published.includes(value));
  return (overrules ? [decided, filed] : [filed]).find(knowsRemote) ?? fileClaim([first]);
}
