// The check of a branch push: does it drop others' commits, or bring removed ones back?
// It goes by Git's input and this clone's reflogs, and opens no connection.
import { rangeOf } from '../../adapter/ancestry.js';
import { findDropped } from '../../adapter/heads/dropped.js';
import { familyOf, tipsAbove } from '../../adapter/heads/family.js';
import { reflogOf, remoteLog } from '../../adapter/heads/logs.js';
import type { Session } from '../../adapter/session.js';
import { settingsOf } from '../../adapter/settings.js';
import { commitsAmong } from '../../git/commits.js';
import { promisorRemote } from '../../git/layout.js';
import { BRANCHES, isTagBranch } from '../../git/refs.js';
import {
  addressOf,
  listRemotes,
  trackingRef,
  withoutCredentials,
  type Remote,
} from '../../git/remotes.js';
import { isCommitId } from '../../model/heads/branch-logs.js';
import { formerTipsOf } from '../../model/heads/push-rule.js';
import { unique } from '../../model/collections.js';
import type { Hint } from '../../model/errors.js';
import type { ReflogEntry } from '../../model/reflog.js';
import { hint } from '../../model/wording.js';
import { sampleOf, type CommitSample } from './commit-sample.js';

const SETTING = 'amalgam.branchCheck';

/** One line of what Git gives `pre-push`. */
export interface PushLine {
  /** A ref, or whatever else the user named. */
  source: string;
  localId: string;
  remoteRef: string;
  remoteId: string;
}

export interface BranchPush {
  /** A remote's name, or a URL. */
  remote: string;
  url: string | undefined;
  refs: readonly PushLine[];
  /** False if Git is known to reject what is no fast-forward. Asked only when it matters. */
  isForced: () => boolean | undefined;
}

export interface BranchProblem {
  /** `may-drop` is a push over commits that were never fetched, which Git makes only if forced. */
  kind: 'drops' | 'may-drop' | 'brings-back';
  branch: string;
  remote: string;
  /** Null if this clone lacks them. */
  commits: CommitSample | null;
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
  const updates = push.refs.filter(
    ({ localId, remoteRef, remoteId }) =>
      remoteRef.startsWith(BRANCHES) &&
      !isTagBranch(remoteRef) &&
      [localId, remoteId].every(isCommitId),
  );
  const problems: BranchProblem[] = [];
  if (updates.length === 0 || session.config.get(SETTING) === 'off') return { ok: true, problems };
  const remote = remoteAt(session, push);
  for (const line of updates) {
    problems.push(...(await new BranchUpdate(session, push, remote, line).problems()));
  }
  const mode = problems.length === 0 ? 'off' : await modeOf(session, remote);
  return { ok: mode !== 'refuse', problems: mode === 'off' ? [] : problems };
}

/** The remote that is fetched from where the push goes, whose tracking refs speak for it. */
function remoteAt({ backend, config }: Session, push: BranchPush): Remote | undefined {
  const remotes = listRemotes(config);
  const named = remotes.filter(({ name }) => name === push.remote);
  const address = addressOf(backend, config, push.url ?? named.at(0)?.pushUrls[0] ?? push.remote);
  return [...named, ...remotes].find(({ url }) => addressOf(backend, config, url) === address);
}

/** A stale branch has a stale team file, so the remote's default branch is read too. */
async function modeOf(session: Session, remote: Remote | undefined): Promise<string> {
  const { config, refs } = session;
  const defaults = ['HEAD', 'main', 'master'].map((name) => BRANCHES + name);
  // A partial clone would have to fetch the file.
  const tips =
    remote === undefined || promisorRemote(config) !== undefined
      ? []
      : defaults.flatMap((ref) => refs.commitOf(trackingRef(remote, ref) ?? '') ?? []);
  const mode = (await settingsOf(session, tips.slice(0, 1))).get(SETTING) ?? 'warn';
  if (['warn', 'refuse', 'off'].includes(mode)) return mode;
  session.warn(`${SETTING} must be warn, refuse or off, not "${mode}"; taking it for warn`);
  return 'warn';
}

class BranchUpdate {
  private readonly branch: string;
  /** The push's remote, as a word of a command. */
  private readonly target: string;

  constructor(
    private readonly session: Session,
    private readonly push: BranchPush,
    private readonly remote: Remote | undefined,
    private readonly line: PushLine,
  ) {
    this.branch = line.remoteRef.slice(BRANCHES.length);
    this.target = withoutCredentials(push.remote);
  }

  async problems(): Promise<BranchProblem[]> {
    const { session, line } = this;
    const isTracked = session.refs.commitOf(this.trackingRef() ?? '') === line.remoteId;
    const isKnown = isTracked || (await commitsAmong(session.backend, [line.remoteId])).length > 0;
    if (!isKnown) return this.overUnfetched();
    const logs = await Promise.all(this.sources().map((ref) => reflogOf(session, ref)));
    const found = await Promise.all([this.drops(logs.flat()), this.bringsBack(logs.flat())]);
    return found.filter((problem) => problem !== null);
  }

  private trackingRef(): string | undefined {
    return this.remote && trackingRef(this.remote, this.line.remoteRef);
  }

  /** The refs that count as my branch. For a bare id, its namesake and the one checked out. */
  private sources(): string[] {
    const { refs } = this.session;
    const name = this.line.source.replace(/([~^]|@\{).*$/s, '');
    const here = refs.head.branch === null ? 'HEAD' : BRANCHES + refs.head.branch;
    if (name === 'HEAD' || name === '@') return [here];
    const named = refs.expand(name);
    return named?.startsWith(BRANCHES) ? [named] : unique([this.line.remoteRef, here]);
  }

  private overUnfetched(): BranchProblem[] {
    const { session, target, line } = this;
    const isForced = this.push.isForced();
    if (isForced === false) return [];
    const problem = this.problem(isForced ? 'drops' : 'may-drop', null, []);
    const fetch = hint('to fetch them', ['git', 'fetch', target, line.remoteId]);
    const undo = { ...problem.undo, command: `${fetch.command} && ${problem.undo.command}` };
    const isRemote = session.config.get(`remote.${target}.url`) !== undefined;
    const refresh = hint('to fetch them', [
      'git',
      'fetch',
      target,
      ...(isRemote ? [] : [line.remoteRef]),
    ]);
    return [{ ...problem, undo, remedies: [refresh] }];
  }

  private async drops(branchLog: readonly ReflogEntry[]): Promise<BranchProblem | null> {
    const { backend } = this.session;
    const { localId, remoteId } = this.line;
    // With no reflog, what my branch has had is not known.
    if (branchLog.length === 0) return null;
    const held = unique(branchLog.flatMap(({ before, after }) => [before, after]));
    if (held.includes(remoteId)) return null;
    const lost = await rangeOf(backend, [remoteId], [localId, ...held.filter(isCommitId)]);
    if (lost.size === 0) return null;
    return this.problem('drops', await sampleOf(backend, [...lost.keys()]), []);
  }

  private async bringsBack(branchLog: readonly ReflogEntry[]): Promise<BranchProblem | null> {
    const { session, remote } = this;
    const { localId, remoteId } = this.line;
    const ref = this.trackingRef();
    if (remote === undefined || ref === undefined) return null;
    const {
      fetched: forced,
      unfetched,
      own,
    } = formerTipsOf({
      localId,
      remoteId,
      lastSeen: session.refs.commitOf(ref),
      remoteLog: await remoteLog(session, { ref, remote: remote.name }),
      branchLog,
    });
    const forcedTips = [...forced, ...unfetched];
    const formerTips = [...forcedTips, ...own];
    const question = { mine: localId, branchLog, tip: remoteId, formerTips, forcedTips };
    const dropped = await findDropped(session, question);
    if (dropped === null) return null;

    const purpose = 'to take them off your branch';
    const remedy =
      unfetched.length > 0
        ? hint(purpose, ['git', 'rebase', '--autostash', '--onto', remoteId, unfetched[0]])
        : hint(purpose, ['git', 'amalgam', 'update', '--onto', session.refs.shorten(ref)]);
    // Each command deals with one of the two ways of knowing.
    const fits = unfetched.length > 0 ? forced.length === 0 : forced.length > 0;
    const commits = await sampleOf(session.backend, dropped.ids);
    const isOffered = fits && (await this.shouldLeaveMyBranch(ref, dropped.ids));
    return this.problem('brings-back', commits, isOffered ? [remedy] : []);
  }

  /**
   * Whether the checked-out branch is being pushed, and should lose what `ref` has lost. A deploy
   * remote that was rolled back, or a branch of another name, has no say in what mine holds.
   */
  private async shouldLeaveMyBranch(ref: string, ids: readonly string[]): Promise<boolean> {
    const { session, line } = this;
    const { branch } = session.refs.head;
    if (branch === null || this.sources()[0] !== BRANCHES + branch) return false;
    const family = familyOf(session, branch);
    const member = family.find((candidate) => candidate.ref === ref);
    if (!member?.followed) return false;
    const keptBy = tipsAbove(member, family);
    if (keptBy.length === 0) return true;
    const unkept = await rangeOf(session.backend, [line.localId], keptBy);
    return ids.every((id) => unkept.has(id));
  }

  private problem(
    kind: BranchProblem['kind'],
    commits: CommitSample | null,
    remedies: Hint[],
  ): BranchProblem {
    const { branch, target } = this;
    const { localId, remoteRef, remoteId } = this.line;
    const pushing = (from: string, to: string): string[] => [
      ...['push', `--force-with-lease=${remoteRef}:${from}`],
      ...[target, `${to}:${remoteRef}`],
    ];
    const unchecked = ['git', '-c', `${SETTING}=off`];
    const difference = kind === 'drops' ? `${localId}..${remoteId}` : `${remoteId}..${localId}`;
    const look = hint('to look at them', ['git', 'log', '--oneline', difference]);
    return {
      kind,
      branch,
      remote: target,
      commits,
      remedies: remedies.length > 0 ? remedies : [look],
      undo: hint('to undo the push', [...unchecked, ...pushing(localId, remoteId)]),
      insist: hint('to push all the same', [...unchecked, ...pushing(remoteId, localId)]),
    };
  }
}
