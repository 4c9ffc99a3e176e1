import { usageError } from '../model/errors.js';
import { didYouMean } from '../model/wording.js';

export const HOOK_NAMES = [
  'post-merge',
  'post-rewrite',
  'post-commit',
  'post-checkout',
  'pre-push',
] as const;

export type HookName = (typeof HOOK_NAMES)[number];

export function hookNamed(name: string): HookName {
  const known = HOOK_NAMES.find((hook) => hook === name);
  if (known) return known;
  const advice = didYouMean(name, HOOK_NAMES) || `; the hooks are ${HOOK_NAMES.join(', ')}`;
  throw usageError(`unknown hook "${name}"${advice}`);
}
