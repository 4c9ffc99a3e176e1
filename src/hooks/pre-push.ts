import type { PushedRef } from '../api/tags/push-check.js';
import { runnerIn } from '../git/executable/discover.js';
import type { BackendOptions } from '../git/open.js';
import { usageError } from '../model/errors.js';
import { isObjectId } from '../model/tag-value.js';

/** Reads each line from the right: its first field is what the user typed, spaces and all. */
export function parsePushInput(text: string): PushedRef[] {
  return text.split(/\r?\n/).flatMap((line, index) => {
    if (line.trim() === '') return [];
    const fields = line.split(' ');
    const [localId, remoteRef, remoteId] = fields.slice(-3);
    if (fields.length >= 4 && isObjectId(localId) && isObjectId(remoteId)) {
      return [{ localId, remoteRef, remoteId }];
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
