import type { Session } from '../adapter/session.js';
import { checkBranches, type BranchVerdict, type PushLine } from '../api/heads/branch-check.js';
import { checkPush, type PushVerdict } from '../api/tags/push-check.js';
import { runnerIn } from '../git/executable/discover.js';
import type { BackendOptions } from '../git/open.js';
import { toAmalgamError, usageError } from '../model/errors.js';
import { isObjectId } from '../model/tag-value.js';
import { isForcedPush } from './push-command.js';

export interface PrePushVerdict {
  ok: boolean;
  tags: PushVerdict;
  branches: BranchVerdict;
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
  const ok = [tags, branches].every((check) => check.status === 'rejected' || check.value.ok);
  // One check's failure must not let through what the other refuses.
  for (const check of [tags, branches]) {
    if (check.status === 'rejected' && ok) throw check.reason;
  }
  return {
    ok,
    tags:
      tags.status === 'fulfilled'
        ? tags.value
        : { ok: true, refusals: [], warnings: [], incomplete: toAmalgamError(tags.reason).message },
    branches: branches.status === 'fulfilled' ? branches.value : { ok: true, problems: [] },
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
