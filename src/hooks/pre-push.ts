import type { PushLine } from '../adapter/heads/pushed.js';
import type { Session } from '../adapter/session.js';
import { runPushChecks, type PushChecks } from '../api/push.js';
import { askGitConfig } from '../git/node/platform.js';
import type { BackendOptions } from '../git/git-options.js';
import { usageError } from '../model/errors.js';
import { isObjectId } from '../model/tags/tag-value.js';
import { insistedNames, isForcedPush } from './push-command.js';

/** `args` are the remote's name and its URL, as Git gives them. */
export function runPrePush(
  session: Session,
  args: readonly string[],
  refs: readonly PushLine[],
): Promise<PushChecks> {
  const push = { remote: args.at(0) ?? 'origin', url: args.at(1), refs };
  return runPushChecks(session, push, refs, {
    isFromGit: true,
    isForced: () => isForcedPush(session.config, push.remote),
    insisted: () => insistedNames(session.config),
  });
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
export async function isStrict(options: BackendOptions): Promise<boolean> {
  return (await askGitConfig(options, 'amalgam.strict')) === 'true';
}
