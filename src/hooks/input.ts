import { readFileSync } from 'node:fs';
import type { Preloaded } from '../git/executable/backend.js';
import { decodeBytes } from '../model/bytes.js';
import { isServerHook, type AnyHookName } from './names.js';

export interface HookInput {
  /** What Git gave the hook. */
  text: string;
  isFromLauncher: boolean;
  preloaded: Preloaded | undefined;
}

/**
 * The launcher puts the config and the refs ahead of Git's own input, and says so in the
 * environment. Launchers stay in clones, so every later release must read this layout:
 * `<config> NUL <refs> NUL peeled NUL <input>`, of which only the last NUL and the input are
 * certain. Without the word `peeled` the config and the refs are ignored, and Git is asked again.
 */
export function readHookInput(hook: AnyHookName): HookInput {
  const isFromLauncher = process.env.AMALGAM_PRELOADED === '1';
  delete process.env.AMALGAM_PRELOADED;
  const hasInput = hook === 'pre-push' || isServerHook(hook);
  const whole = isFromLauncher || hasInput ? decodeBytes(readFileSync(0)) : '';
  if (!isFromLauncher) return { text: whole, isFromLauncher, preloaded: undefined };
  const fields = whole.split('\0');
  const [text = '', mark, refs = ''] = [fields.pop(), fields.pop(), fields.pop()];
  const preloaded = mark === 'peeled' ? { config: fields.join('\0'), refs } : undefined;
  return { text, isFromLauncher, preloaded };
}
