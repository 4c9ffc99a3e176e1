// The launcher puts Git's answers to our first questions ahead of the hook's own input, and says
// so in the environment. Launchers stay in clones, so every later release must read each layout:
//
//   <config> NUL <refs> NUL <files> NUL all NUL <input>       every ref
//   <config> NUL <refs> NUL <files> NUL no-tags NUL <input>   branches, here and on the remotes
//   <config> NUL <refs> NUL peeled NUL <input>                on a server, and from older releases
//
// Only the last NUL and the input are certain. Without a known word, Git is asked again.
import type * as childProcess from 'node:child_process';
import { readSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { BlobInfo } from '../git/backend.js';
import type { BackendOptions } from '../git/git-options.js';
import { BRANCHES, ListedRefs, REMOTE_BRANCHES } from '../git/refs.js';
import { decodeBytes } from '../model/bytes.js';
import { once } from '../model/collections.js';
import { AmalgamError } from '../model/errors.js';
import { isServerHook, type AnyHookName } from './names.js';

/** What stays unused of it costs nothing. */
const FIRST_BUFFER_BYTES = 1 << 22;

export interface HookInput {
  /** What Git gave the hook. */
  text: string;
  isFromLauncher: boolean;
  preloaded: BackendOptions['preloaded'];
}

export function readHookInput(hook: AnyHookName): HookInput {
  const isFromLauncher = process.env.AMALGAM_PRELOADED === '1';
  delete process.env.AMALGAM_PRELOADED;
  const hasInput = hook === 'pre-push' || isServerHook(hook);
  const whole = isFromLauncher || hasInput ? decodeBytes(readStandardInput()) : '';
  if (!isFromLauncher) return { text: whole, isFromLauncher, preloaded: undefined };

  const fields = whole.split('\0');
  const [text = '', word = ''] = [fields.pop(), fields.pop()];
  if (!['all', 'no-tags', 'peeled'].includes(word))
    return { text, isFromLauncher, preloaded: undefined };
  const files = parseFiles((word !== 'peeled' && fields.pop()) || '');
  const listing = fields.pop() ?? '';
  const everyRef = word === 'no-tags' ? once(listEveryRef) : () => listing;
  const refs = new ListedRefs((prefix) =>
    prefix.startsWith(BRANCHES) || prefix.startsWith(REMOTE_BRANCHES) ? listing : everyRef(),
  );
  return { text, isFromLauncher, preloaded: { config: fields.join('\0'), refs, files } };
}

/** `readFileSync` reads a pipe in small pieces, which takes twice as long for thousands of tags. */
function readStandardInput(): Uint8Array {
  let bytes = Buffer.allocUnsafeSlow(FIRST_BUFFER_BYTES);
  for (let length = 0; ;) {
    if (length === bytes.length) bytes = Buffer.concat([bytes], 2 * length);
    const count = readSync(0, bytes, length, bytes.length - length, null);
    if (count === 0) return bytes.subarray(0, length);
    length += count;
  }
}

/** Each line is `<commit>:<path> missing`, or `<commit>:<path> <id> <type> <size>`. */
function parseFiles(text: string): Map<string, BlobInfo | null> {
  const lines = text.matchAll(/^(\S+) (?:missing|(\w+) blob (\d+))\n/gm);
  return new Map(
    Array.from(lines, ([, name, id, size]) => [name, id ? { id, size: +size } : null]),
  );
}

/** For the rare hook that turns out to need the tags. Refs are read without waiting, so it blocks. */
function listEveryRef(): string {
  // Loading this takes a sixth as long as Node's start-up, and most hooks start no process.
  const { spawnSync } = createRequire(process.execPath)('child_process') as typeof childProcess;
  const listed = spawnSync('git', ['show-ref', '--dereference'], { maxBuffer: Infinity });
  // 1 says that there is no ref.
  if (listed.status === 0 || listed.status === 1) return decodeBytes(listed.stdout);
  throw new AmalgamError(
    'unreadable',
    `git show-ref failed: ${String(listed.error ?? listed.stderr).trim()}`,
  );
}
