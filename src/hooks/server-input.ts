import { INSIST_OPTION, type ReceivedPush, type ReceivedRef } from '../api/team/received.js';
import { usageError } from '../model/errors.js';
import { idOrNull, isObjectId, toTagValue } from '../model/tags/tag-value.js';

/** Where GitLab, Gitea, gitolite and web servers name the user whom they have let in. */
const PUSHER_VARIABLES = ['GL_USERNAME', 'GITEA_PUSHER_NAME', 'GL_USER', 'REMOTE_USER'];

/** `text` is what Git gives `pre-receive` and `post-receive`. */
export function readReceivedPush(text: string, env: NodeJS.ProcessEnv): ReceivedPush {
  const options = Array.from(
    { length: Number(env.GIT_PUSH_OPTION_COUNT) || 0 },
    (_, i) => env[`GIT_PUSH_OPTION_${i}`] ?? '',
  );
  return {
    refs: text.split('\n').flatMap((line, index) => (line === '' ? [] : [parseLine(line, index)])),
    insisted: options
      .filter((option) => option.startsWith(INSIST_OPTION))
      .map((option) => option.slice(INSIST_OPTION.length)),
    pusher: pusherIn(env),
  };
}

function parseLine(line: string, index: number): ReceivedRef {
  const [from, to = '', ref, ...rest] = line.split(' ');
  if (!isObjectId(from) || !isObjectId(to) || !ref || rest.length > 0) {
    throw usageError(`line ${index + 1} of the input is not "<old id> <new id> <ref>"`);
  }
  return { ref, from: idOrNull(toTagValue(from)), to: idOrNull(toTagValue(to)) };
}

function pusherIn(env: NodeJS.ProcessEnv): string | null {
  const named = PUSHER_VARIABLES.map((name) => env[name]).find(Boolean);
  // The account says who pushed only where people log in as themselves.
  const account = env.SSH_CONNECTION && env.USER !== 'git' ? env.USER : undefined;
  return named || account || null;
}
