import type { Hint } from '../../model/errors.js';
import type { AnyHookName } from '../names.js';

export interface SetupReport {
  ok: boolean;
  folder: string;
  hooks: AnyHookName[];
  problems: string[];
  hints: Hint[];
}

export function setupReport(
  folder: string,
  hooks: readonly AnyHookName[],
  problems: string[],
  hints: Hint[] = [],
): SetupReport {
  return { ok: problems.length === 0, folder, hooks: [...hooks], problems, hints };
}
