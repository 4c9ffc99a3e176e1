// A tag's live value: turns the facts into one claim for each source, and weighs the claims.
import { unique } from '../collections.js';
import { judgeChange, type TagPast, type TagTarget } from '../tag-branch/rule.js';
import { freshTag, handSetTag, onTopOf, refClaims } from './ref-history.js';
import { lastObject, valuesOf, type Step } from './ref-steps.js';
import {
  fixedClaim,
  lastValue,
  remoteValue,
  type SourcedClaim,
  type TagFacts,
} from './tag-facts.js';
import { fileClaim, resolutionWith, resolveTag, type Resolution } from './tag-rule.js';
import { REMOVED } from './tag-value.js';

/** What it takes more reading to know. Only a tag whose sources differ needs any of it. */
export interface Evidence {
  /** Git logs each change of a local tag, so that none is missed. */
  logsTags: boolean;
  /** The tag branch is about to be pushed, and so is ahead of the remote's tags. */
  isTagBranchAhead?: boolean;
  /** The name's past on the tag branch, with its tag objects. */
  past?: TagPast;
  /** Those of the name's tag objects that were made before the last recorded one. */
  olderObjects?: readonly string[];
  /** The recorded values as this clone had fetched them when its fresh tag was set. */
  recordedWhenSet?: readonly string[];
  /** For untracked tags: the values as last fetched, and when the fresh one was last recorded. */
  recordedWhenFetched?: readonly string[];
  freshRecordedAt?: number;
  /** Those of `ancestryQuestions` that are true. */
  descents?: readonly Descent[];
}

export type Descent = readonly [newer: string, older: string];

export interface WeighedTag extends Resolution {
  facts: TagFacts;
  /** Files first, in their order. */
  claims: SourcedClaim[];
}

/** With `pushed`, that value takes the place of the local ref. */
export function weighTag(facts: TagFacts, evidence: Evidence, pushed?: string): WeighedTag {
  const claims = claimsOf(facts, evidence, pushed);
  const resolution = resolveTag(claims);
  const winner = winnerByKind(facts, evidence, resolution);
  const { status, value, live, obsolete } = winner ? resolutionWith(claims, [winner]) : resolution;
  return { status, value, live, obsolete, facts, claims };
}

/** The pairs of commits whose order `weighTag` may ask for. */
export function ancestryQuestions(facts: TagFacts, logsTags: boolean, pushed?: string): Descent[] {
  const [held, theirs = REMOVED] = [lastValue(facts.here), remoteValue(facts)];
  const mine = pushed ?? held ?? REMOVED;
  if (facts.kind !== 'floating') {
    const isContested = mine === held && theirs !== mine && theirs !== REMOVED;
    return isContested && freshTag(facts.here, facts.there) ? [[mine, theirs]] : [];
  }
  if (logsTags && mine === held && theirs !== REMOVED && facts.files.length === 0) return [];
  const values = [mine, theirs, ...facts.files.map(({ value }) => value)];
  const commits = unique(values).filter((value) => value !== REMOVED);
  return commits.flatMap((a) => commits.filter((b) => a !== b).map((b): Descent => [a, b]));
}

/** The tag objects, here and on the remote, that bring an earlier recorded commit back. */
export function returningObjects({ here, there, recorded }: TagFacts): TagTarget[] {
  return [here, there].flatMap((steps) => {
    const [value = REMOVED, object = value] = [lastValue(steps), lastObject(steps)];
    const isEarlier = value !== REMOVED && value !== recorded.at(-1) && recorded.includes(value);
    return isEarlier && object !== value ? [{ object, peeled: value }] : [];
  });
}

/**
 * The value that the kind of name makes live, whatever the claims say:
 *
 *     retired    always                               removed
 *     fixed      unless an unpushed value rivals it   the fixed value
 *     floating   in a conflict, if tags are logged    the remote's
 *     floating   in any other conflict                the one that descends from all others
 */
function winnerByKind(
  facts: TagFacts,
  evidence: Evidence,
  { status, live }: Resolution,
): string | undefined {
  if (facts.kind === 'retired') return REMOVED;
  const [fixed, theirs = REMOVED] = [fixedClaim(facts)?.value, remoteValue(facts)];
  if (fixed !== undefined) {
    return status === 'conflict' && fixed === remoteValue(facts) ? undefined : fixed;
  }
  if (facts.kind !== 'floating' || live.length < 2) return undefined;
  if (evidence.logsTags && theirs !== REMOVED && live.includes(theirs)) return theirs;
  return live.find((a) => live.every((b) => a === b || descends(evidence, a, b)));
}

function claimsOf(facts: TagFacts, evidence: Evidence, pushed?: string): SourcedClaim[] {
  const { kind, here, there, files } = facts;
  const theirs = remoteValue(facts);
  let recorded = tagBranchClaims(facts, evidence);
  let { local, remote } = refClaims(here, there, pushed);
  // The tag branch is newer than the journal, and speaks for the remote.
  if (recorded.length > 0 && remote?.value !== theirs) remote = null;

  if (local && theirs !== undefined && theirs !== local.value) {
    const standing = standingOf(local.value, theirs, facts, evidence);
    if (standing === 'on top') {
      const known = [...recorded, ...(kind === 'floating' ? files : [])].map(({ value }) => value);
      if (kind === 'floating' || isRetagged(local.value, facts, evidence)) recorded = [];
      ({ local, remote } = onTopOf(local, remote, known));
    } else if (standing === 'overtaken' && kind === 'floating' && theirs !== REMOVED) {
      local = { ...local, history: local.history.filter((value) => value !== theirs) };
    }
  }
  return [
    ...files,
    ...recorded,
    ...(local ? [{ ...local, source: 'local' as const }] : []),
    ...(remote ? [{ ...remote, source: 'remote' as const }] : []),
  ];
}

/** The tag branch's claim and, for a change that it has yet to record, what it will say then. */
function tagBranchClaims(facts: TagFacts, evidence: Evidence): SourcedClaim[] {
  const { isTagBranchAhead, past, olderObjects = [] } = evidence;
  const { tagBranch, recorded, there, kind } = facts;
  if (!tagBranch) return [];
  const peeled = remoteValue(facts) ?? REMOVED;
  if (peeled === tagBranch.value || isTagBranchAhead) return [tagBranch];
  const next = peeled === REMOVED ? null : { object: lastObject(there) ?? peeled, peeled };
  const isOlder = next !== null && olderObjects.includes(next.object);
  return judgeChange(past ?? { values: recorded, targets: [] }, next, kind, { isOlder }) === null
    ? [tagBranch, { ...fileClaim([...recorded, peeled]), source: 'remote' }]
    : [tagBranch];
}

/** A removed tag's last commit under a new tag object, which the tag branch would record. */
function isRetagged(mine: string, facts: TagFacts, { olderObjects = [] }: Evidence): boolean {
  const object = lastObject(facts.here) ?? mine;
  const isLastCommit = facts.recorded.findLast((value) => value !== REMOVED) === mine;
  const isNewObject = object !== mine && !olderObjects.includes(object);
  return remoteValue(facts) === REMOVED && isLastCommit && isNewObject;
}

/**
 * Whether my value is a new decision, `on top` of the remote's, which differs from it.
 *
 *     mine is                           and                                          so it is
 *     pushed as `COMMIT:refs/tags/x`    floats, and is neither old nor an ancestor   on top
 *     set by hand                       has been published since
 *     set by hand                       a fetch has brought another commit since     overtaken
 *     fresh                             floats, or the remote lacks the tag          on top
 *     fresh                             descends from theirs, which I had seen       on top
 */
function standingOf(
  mine: string,
  theirs: string,
  facts: TagFacts,
  evidence: Evidence,
): 'on top' | 'overtaken' | undefined {
  const { kind, here, there, recorded } = facts;
  if (mine !== lastValue(here)) {
    // A job that is run again would push an old commit.
    const isOld = recorded.includes(mine) || there.some(({ value }) => value === mine);
    const isNew = !isOld && !descends(evidence, theirs, mine);
    return kind === 'floating' && isNew ? 'on top' : undefined;
  }
  const set = handSetTag(here, there);
  if (!set) return undefined;
  const fate = set.fate === 'fresh' ? fateByTagBranch(set.step, facts, evidence) : set.fate;
  if (fate !== 'fresh') return fate === 'overtaken' ? fate : undefined;
  const hadSeen = [set.seenBefore, evidence.recordedWhenSet?.at(-1)].includes(theirs);
  const isOnward = hadSeen && descends(evidence, mine, theirs);
  return kind === 'floating' || theirs === REMOVED || isOnward ? 'on top' : undefined;
}

/** With no tracking ref, only the tag branch shows what has happened since a tag was set. */
function fateByTagBranch(
  set: Step,
  { here, there, recorded }: TagFacts,
  { recordedWhenSet = [], recordedWhenFetched = [], freshRecordedAt = -1 }: Evidence,
): 'fresh' | 'published' | 'overtaken' {
  const count = (values: readonly string[]): number => values.filter((v) => v === set.value).length;
  const isRecordedAgain =
    count(recorded) > Math.max(count(recordedWhenSet), count(valuesOf(there)));
  if (isRecordedAgain && freshRecordedAt >= set.time) return 'published';
  // The job may be late, and record a value that this clone has known all along.
  const known = [REMOVED, ...valuesOf(here), handSetTag(here, there)?.seenBefore];
  const brought = recordedWhenFetched.slice(recordedWhenSet.length).at(-1) ?? REMOVED;
  return known.includes(brought) ? 'fresh' : 'overtaken';
}

function descends({ descents = [] }: Evidence, newer: string, older: string): boolean {
  return descents.some(([a, b]) => a === newer && b === older);
}
