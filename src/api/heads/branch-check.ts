// The check of a push: does it drop others' commits, or bring removed ones back?
// It opens no connection.
import { rangeOf } from '../../adapter/ancestry.js';
import { defaultBranchOf, familyOf, memberAt, tipsAbove } from '../../adapter/heads/family.js';
import {
  findComeback,
  findComebacksElsewhere,
  findDrops,
  isFetched,
  pushedBranch,
  type Comeback,
  type PushLine,
} from '../../adapter/heads/pushed.js';
import type { Session } from '../../adapter/session.js';
import { settingsOf } from '../../adapter/settings.js';
import { promisorRemote } from '../../git/layout.js';
import { BRANCHES, isTagBranch, TAGS } from '../../git/refs.js';
import { withoutCredentials, type Remote } from '../../git/remotes.js';
import { entryOf } from '../../model/collections.js';
import type { Hint } from '../../model/errors.js';
import { isCommitId } from '../../model/heads/branch-logs.js';
import { remedyFor } from '../../model/heads/push-rule.js';
import { hint } from '../../model/wording.js';
import { inCommand, ontoHints, showHint } from './advice.js';
import { sampleOf, whyNotCompared, type CommitSample } from './commit-sample.js';

const SETTING = 'amalgam.branchCheck';

export interface BranchPush {
  /** Where the push goes: a remote's name, or a URL. */
  target: string;
  /** The remote that is fetched from there, whose tracking refs speak for it. */
  remote: Remote | undefined;
  refs: readonly PushLine[];
  /** False if Git is known to reject what is no fast-forward. Asked only when it matters. */
  isForced: () => boolean | undefined;
}

export interface BranchProblem {
  /** `may-drop` is a push over commits that were never fetched, which Git makes only if forced. */
  kind: 'drops' | 'may-drop' | 'brings-back';
  /** The pushed ref, in full. */
  ref: string;
  /** The remote's branch that loses the commits, or that they were removed from. */
  branch: string;
  remote: string;
  /** Null if this clone lacks them. */
  commits: CommitSample | null;
  /** Why it is not known whether the remote has their changes in other commits. */
  incomplete: string | null;
  /** Takes the push back, once it has been made. */
  undo: Hint;
  /** What to do instead of the push. */
  remedies: Hint[];
  /** Makes the push in spite of a refusal. */
  insist: Hint;
}

export interface BranchVerdict {
  ok: boolean;
  problems: BranchProblem[];
}

export async function checkBranches(session: Session, push: BranchPush): Promise<BranchVerdict> {
  const lines = push.refs.filter(
    ({ localId, remoteRef, remoteId }) =>
      isCommitId(localId) && localId !== remoteId && !isTagBranch(remoteRef),
  );
  const isOff = lines.length === 0 || session.config.get(SETTING) === 'off';
  const problems = isOff ? [] : await new BranchCheck(session, push).problems(lines);
  const mode = problems.length === 0 ? 'off' : await modeOf(session, push.remote);
  return { ok: mode !== 'refuse', problems: mode === 'off' ? [] : problems };
}

/** A stale branch has a stale team file, so the remote's default branch is read too. */
async function modeOf(session: Session, remote: Remote | undefined): Promise<string> {
  const tip = session.refs.commitOf(defaultBranchOf(session, remote) ?? '');
  // A partial clone would have to fetch the file.
  const tips = tip === undefined || promisorRemote(session.config) !== undefined ? [] : [tip];
  const mode = (await settingsOf(session, tips)).get(SETTING) ?? 'warn';
  if (['warn', 'refuse', 'off'].includes(mode)) return mode;
  session.warn(`${SETTING} must be warn, refuse or off, not "${mode}"; taking it for warn`);
  return 'warn';
}

class BranchCheck {
  private readonly target: string;
  /** Hundreds of tags may hold the same commits. */
  private readonly samples = new Map<string, Promise<CommitSample>>();

  constructor(
    private readonly session: Session,
    private readonly push: BranchPush,
  ) {
    this.target = withoutCredentials(push.target);
  }

  async problems(lines: readonly PushLine[]): Promise<BranchProblem[]> {
    const { session, push } = this;
    const [problems, elsewhere] = await Promise.all([
      this.onOwnBranches(lines),
      push.remote ? findComebacksElsewhere(session, push.remote, lines) : [],
    ]);
    const told = new Set(problems.flatMap(({ kind, ref }) => (kind === 'brings-back' ? ref : [])));
    for (const comeback of elsewhere) {
      if (!told.has(comeback.line.remoteRef)) problems.push(await this.bringsBack(comeback));
      told.add(comeback.line.remoteRef);
    }
    return problems;
  }

  private async onOwnBranches(lines: readonly PushLine[]): Promise<BranchProblem[]> {
    const { session, push } = this;
    const problems: BranchProblem[] = [];
    for (const line of lines) {
      if (!line.remoteRef.startsWith(BRANCHES) || !isCommitId(line.remoteId)) continue;
      if (!(await isFetched(session, push.remote, line))) {
        problems.push(...this.overUnfetched(line));
        continue;
      }
      const [drops, comeback] = await Promise.all([
        findDrops(session, line),
        push.remote && findComeback(session, push.remote, line),
      ]);
      if (drops.length > 0) {
        const commits = await this.sample(drops);
        const remedies = [lookHint(line.localId, line.remoteId)];
        problems.push({ ...this.problemOf(line), kind: 'drops', commits, remedies });
      }
      if (comeback) problems.push(await this.bringsBack(comeback));
    }
    return problems;
  }

  private overUnfetched(line: PushLine): BranchProblem[] {
    const { session, target } = this;
    const isForced = this.push.isForced();
    if (isForced === false) return [];
    const problem = this.problemOf(line);
    const fetch = (...what: string[]): Hint =>
      hint('to fetch them', ['git', 'fetch', target, ...what]);
    const command = `${fetch(line.remoteId).command} && ${problem.undo.command}`;
    const isRemote = session.config.get(`remote.${target}.url`) !== undefined;
    const [undo, remedy] = [
      { ...problem.undo, command },
      isRemote ? fetch() : fetch(line.remoteRef),
    ];
    const kind = isForced ? 'drops' : 'may-drop';
    return [{ ...problem, kind, commits: null, undo, remedies: [remedy] }];
  }

  private async bringsBack(comeback: Comeback): Promise<BranchProblem> {
    return {
      ...this.problemOf(comeback.line),
      kind: 'brings-back',
      branch: comeback.branch,
      commits: await this.sample(comeback.ids),
      incomplete: whyNotCompared(this.session, comeback),
      remedies: await this.remedies(comeback),
    };
  }

  private async remedies(comeback: Comeback): Promise<Hint[]> {
    const { session } = this;
    const { line, ref, ids, mine, ours, fetched, unfetched } = comeback;
    const branch = pushedBranch(session, line);
    const remedy = remedyFor({
      isBranch: branch !== null,
      hasSay: branch !== null && (await this.hasSay(branch, comeback)),
      fetched,
      unfetched: unfetched !== undefined,
    });
    if (remedy === 'look' || branch === null) return [showHint('to look at them', ids, ours)];
    const purpose = 'to take them off your branch';
    const isCheckedOut = session.refs.head.branch === branch;
    if (remedy === 'update') {
      return ontoHints(session, { branch, isCheckedOut }, { ref, mine, ours }, purpose);
    }
    const range = [line.remoteId, unfetched ?? ''].map(inCommand);
    const rebase = ['git', 'rebase', '--autostash', '--onto', ...range];
    return [
      ...(mine.length > 0 ? [showHint('to look at yours', mine, ours)] : []),
      hint(purpose, isCheckedOut ? rebase : [...rebase, branch]),
    ];
  }

  /**
   * Whether my branch should lose what the remote's has lost. A deploy remote that was rolled back
   * has no say in that. Nor has a branch of another name, unless it is the one that topics start from.
   */
  private async hasSay(branch: string, { line, ref, ids }: Comeback): Promise<boolean> {
    const { session } = this;
    const { backend, refs } = session;
    const [family, member] = [familyOf(session, branch), memberAt(session, branch, ref)];
    const trunk = refs.commitOf(defaultBranchOf(session, this.push.remote) ?? '');
    const isRelated = family.some((other) => other.ref === ref) || member?.id === trunk;
    if (!member?.followed || !isRelated) return false;
    const keptBy = tipsAbove(member, family);
    if (keptBy.length === 0) return true;
    const unkept = await rangeOf(backend, [line.localId], keptBy);
    return ids.every((id) => unkept.has(id));
  }

  private sample(ids: readonly string[]): Promise<CommitSample> {
    const key = [ids.length, ids[0], ids.at(-1)].join();
    return entryOf(this.samples, key, () => sampleOf(this.session.backend, ids));
  }

  /** What all problems of one pushed ref have in common. */
  private problemOf(line: PushLine): Omit<BranchProblem, 'kind' | 'commits' | 'remedies'> {
    const { target } = this;
    const { localId, remoteRef: ref, remoteId } = line;
    const branch = ref.replace(/^refs\/heads\//, '');
    const word = (id: string): string => (isCommitId(id) ? inCommand(id) : '');
    // Git takes a short name for a branch that exists, unless a tag has it too.
    const name = isCommitId(remoteId) && !this.session.refs.all.has(TAGS + branch) ? branch : ref;
    const pushing = (from: string, to: string): string[] => [
      ...['git', '-c', `${SETTING}=off`, 'push', `--force-with-lease=${name}:${word(from)}`],
      ...[target, `${word(to)}:${name}`],
    ];
    return {
      ref,
      branch,
      remote: target,
      incomplete: null,
      undo: hint('to undo the push', pushing(localId, remoteId)),
      insist: hint('to push all the same', pushing(remoteId, localId)),
    };
  }
}

function lookHint(from: string, to: string): Hint {
  return hint('to look at them', [
    'git',
    'log',
    '--oneline',
    `${inCommand(from)}..${inCommand(to)}`,
  ]);
}
