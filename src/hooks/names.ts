import { usageError } from '../model/errors.js';
import { didYouMean } from '../model/wording.js';

export const HOOK_NAMES = [
  'post-merge',
  'post-rewrite',
  'post-commit',
  'post-checkout',
  'pre-push',
] as const;

export const SERVER_HOOK_NAMES = ['pre-receive', 'post-receive'] as const;

export type HookName = (typeof HOOK_NAMES)[number];
export type ServerHookName = (typeof SERVER_HOOK_NAMES)[number];
export type AnyHookName = HookName | ServerHookName;

export function isServerHook(name: string): name is ServerHookName {
  return SERVER_HOOK_NAMES.some((hook) => hook === name);
}

/** One of the hooks that run in a clone. */
export function hookNamed(name: string): HookName {
  const known = HOOK_NAMES.find((hook) => hook === name);
  if (known) return known;
  if (isServerHook(name)) throw usageError(`${name} is a server's hook; use install --server`);
  const advice = didYouMean(name, HOOK_NAMES) || `; the hooks are ${HOOK_NAMES.join(', ')}`;
  throw usageError(`unknown hook "${name}"${advice}`);
}
