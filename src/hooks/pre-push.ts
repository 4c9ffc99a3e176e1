import type { Session } from '../adapter/session.js';
import { checkBranches, type BranchVerdict, type PushLine } from '../api/heads/branch-check.js';
import { checkPush } from '../api/tags/push/push-check.js';
import type { PushVerdict } from '../api/tags/push/push.js';
import { runnerIn } from '../git/executable/discover.js';
import type { BackendOptions } from '../git/open.js';
import { toAmalgamError, usageError, type AmalgamError } from '../model/errors.js';
import { isObjectId } from '../model/tags/tag-value.js';
import { isForcedPush } from './push-command.js';

/** A check that fails has no verdict, and takes nothing from the other's. */
export interface PrePushVerdict {
  ok: boolean;
  tags: PushVerdict | null;
  branches: BranchVerdict | null;
  failures: AmalgamError[];
}

/** `args` are the remote's name and its URL, as Git gives them. */
export async function runPrePush(
  session: Session,
  args: readonly string[],
  refs: readonly PushLine[],
): Promise<PrePushVerdict> {
  const push = { remote: args.at(0) ?? 'origin', url: args.at(1), refs };
  const isForced = (): boolean | undefined => isForcedPush(session.config, push.remote);
  const [tags, branches] = await Promise.allSettled([
    checkPush(session, push),
    checkBranches(session, { ...push, isForced }),
  ]);
  const checks = [tags, branches];
  return {
    ok: checks.every((check) => check.status === 'rejected' || check.value.ok),
    tags: tags.status === 'fulfilled' ? tags.value : null,
    branches: branches.status === 'fulfilled' ? branches.value : null,
    failures: checks.flatMap((check) =>
      check.status === 'rejected' ? [toAmalgamError(check.reason)] : [],
    ),
  };
}

/** Reads each line from the right: its first field is what the user typed, spaces and all. */
export function parsePushInput(text: string): PushLine[] {
  return text.split(/\r?\n/).flatMap((line, index) => {
    if (line.trim() === '') return [];
    const fields = line.split(' ');
    const [localId, remoteRef, remoteId] = fields.slice(-3);
    if (fields.length >= 4 && isObjectId(localId) && isObjectId(remoteId)) {
      return [{ source: fields.slice(0, -3).join(' '), localId, remoteRef, remoteId }];
    }
    throw usageError(
      `line ${index + 1} of the input is not "<local ref> <local id> <remote ref> <remote id>"`,
    );
  });
}

/** Asks Git directly, since this matters most when the repository could not be opened. */
export async function isStrict({ dir, obeyGitDir = false }: BackendOptions): Promise<boolean> {
  const question = runnerIn(dir, obeyGitDir).ask(['config', '--bool', 'amalgam.strict']);
  return (await question.catch(() => null)) === 'true';
}
