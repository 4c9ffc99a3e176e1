// The hints about heads and dropped commits.
import { reflogOf } from '../../adapter/heads/logs.js';
import type { FamilyHead } from '../../adapter/heads/survey.js';
import { RetiredCommits } from '../../adapter/retired/retired-commits.js';
import type { Session } from '../../adapter/session.js';
import { BRANCHES } from '../../git/refs.js';
import type { Hint } from '../../model/errors.js';
import { stepsFor, type AdviceCase, type Step } from '../../model/heads/advice.js';
import { predatesBranch } from '../../model/heads/branch-logs.js';
import { runsOf, type CommitRange } from '../../model/heads/heads.js';
import { hint, operands } from '../../model/wording.js';

const UPDATE = ['git', 'amalgam', 'update'];
/** Seven digits are often ambiguous in a large repository, and a command must not fail. */
const DIGITS = 12;
const MAX_LISTED_IDS = 8;

export interface Place {
  branch: string;
  /** Or will be, once the running rebase has gone back to it. */
  isCheckedOut: boolean;
}

export interface BranchHeads extends Place {
  heads: readonly FamilyHead[];
}

export function inCommand(id: string): string {
  return id.slice(0, DIGITS);
}

function onBranch({ branch, isCheckedOut }: Place, purpose: string, command: string[]): Hint {
  return hint(purpose, ...(isCheckedOut ? [] : [['git', 'switch', branch]]), command);
}

function revsetOf(ids: readonly string[], range: CommitRange): string {
  const ends = runsOf(ids, range).map((run) =>
    run.filter((_, i) => i === 0 || i === run.length - 1),
  );
  return ends.map((run) => run.map(inCommand).join('::')).join('+');
}

export function showHint(purpose: string, ids: readonly string[], range: CommitRange): Hint {
  if (ids.length > MAX_LISTED_IDS)
    return hint(purpose, ['git', 'amalgam', 'log', revsetOf(ids, range)]);
  return hint(purpose, ['git', 'log', '--no-walk', '--stat', ...ids.map(inCommand)]);
}

export async function retiredAmong(session: Session, ids: Iterable<string>): Promise<string[]> {
  return (await (await RetiredCommits.read(session))?.among(ids)) ?? [];
}

/** How to follow a force-push of `ref`. If commits of `mine` are lost, the first hint only shows them. */
export async function ontoHints(
  session: Session,
  place: Place,
  { ref, mine, ours }: { ref: string; mine: readonly string[]; ours: CommitRange },
  purpose: string,
): Promise<Hint[]> {
  const onto = [...UPDATE, '--onto', session.refs.shorten(ref)];
  if (mine.length === 0) return [onBranch(place, purpose, onto)];
  const retired = await retiredAmong(session, mine);
  const kept = mine.filter((id) => !retired.includes(id));
  const keep = [...onto, '--keep', revsetOf(kept, ours)];
  return [
    showHint('to look at yours', mine, ours),
    ...(kept.length > 0 ? [onBranch(place, 'if that was an accident, to keep yours', keep)] : []),
    onBranch(place, 'if it was meant, to leave them out', onto),
  ];
}

export async function adviceOn(
  session: Session,
  all: BranchHeads,
  head: FamilyHead,
): Promise<Hint[]> {
  // Until the branch is rid of dropped commits, joining another head would spread them.
  const forced = [head, ...all.heads].find(({ forcePushed, followed }) => forcePushed && followed);
  const subject = forced ?? head;
  const facts = await caseOf(session, all, subject);
  const hints = stepsFor(facts).map((step) => hintsFor(session, all, subject, step, facts));
  return (await Promise.all(hints)).flat();
}

async function caseOf(session: Session, all: BranchHeads, head: FamilyHead): Promise<AdviceCase> {
  const { branch } = all;
  const branchLog = await reflogOf(session, BRANCHES + branch);
  const isOlder = head.members.map(async ({ ref, remote, upstream }) => {
    if (remote === null || upstream === 'base' || head.forcePushed) return false;
    return predatesBranch(await reflogOf(session, ref), branch, branchLog);
  });
  return {
    ...head,
    holdsRetired: (await retiredAmong(session, head.theirs.keys())).length > 0,
    holdsRemoved: head.holdsRemoved || head.holdsReturned,
    mayBeDeleted: !(await Promise.all(isOlder)).includes(false),
    hasTwins: head.twins.length > 0,
  };
}

async function hintsFor(
  session: Session,
  all: BranchHeads,
  { forcePush, members, followed, holdsRemoved }: FamilyHead,
  step: Step,
  facts: AdviceCase,
): Promise<Hint[]> {
  const { refs } = session;
  const { ref, remote } = forcePush?.member ?? members[0];
  const name = refs.shorten(ref);
  const how = facts.holdsRemoved ? ', with what was removed' : '';
  switch (step) {
    case 'look': {
      const own = refs.all.has(BRANCHES + all.branch)
        ? refs.shorten(BRANCHES + all.branch)
        : 'HEAD';
      const bothSides = [facts.hasTwins ? '--cherry-mark' : '--left-right', `${own}...${name}`];
      const range = forcePush || facts.hasTwins ? bothSides : [`${own}..${name}`];
      return [hint('to look at them', ['git', 'log', '--oneline', ...range, '--'])];
    }
    case 'prune': {
      const prune = ['git', 'remote', 'prune', ...operands(remote ?? '')];
      return [hint(`${name} is older than your branch; to forget it if it was deleted`, prune)];
    }
    case 'update': {
      const from = (followed && !holdsRemoved) || remote === null ? [] : [`--from=${remote}`];
      return [onBranch(all, `to get them${how}`, [...UPDATE, ...from])];
    }
    case 'join':
      return [onBranch(all, `to join them${how}`, joinCommand(session, all.branch, name))];
    case 'rebase': {
      const purpose = `to join them${how}, without duplicates`;
      return [onBranch(all, purpose, rebaseCommand(session, [name]))];
    }
    case 'onto': {
      const purpose = `to put only your own commits on top of it${how}`;
      return forcePush ? ontoHints(session, all, { ...forcePush, ref }, purpose) : [];
    }
  }
}

/** A merge or a rebase, as `git pull` would choose. */
function joinCommand(session: Session, branch: string, name: string): string[] {
  const { config } = session;
  const rebase = config.get(`branch.${branch}.rebase`) ?? config.get('pull.rebase') ?? 'false';
  if (/^(false|no|off|0|)$/i.test(rebase)) {
    return ['git', 'merge', name, ...(config.get('merge.ff') === 'only' ? ['--ff'] : [])];
  }
  return rebaseCommand(session, /^(merges|m)$/.test(rebase) ? ['--rebase-merges', name] : [name]);
}

function rebaseCommand({ config }: Session, words: string[]): string[] {
  // Any edit stops a rebase, and a hook can't see the edits that a pull has stashed.
  const carry = config.get('rebase.autoStash') === undefined ? ['--autostash'] : [];
  return ['git', 'rebase', ...words, ...carry];
}

/** A force-push of a followed remote is not for muting. */
export function remotesToIgnore({ forcePushed, followed, members }: FamilyHead): string[] {
  return forcePushed && followed ? [] : members.flatMap(({ remote }) => remote ?? []);
}
