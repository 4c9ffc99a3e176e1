import { TAG_BRANCH_REF } from '../../adapter/tag-branch/read.js';
import type { Hint } from '../../model/errors.js';
import { escapeRegExp } from '../../model/glob.js';
import { hint, operands } from '../../model/wording.js';
import type { Rejection } from './rejection.js';

export interface HintContext {
  remote: string;
  /** The user chose the remote, so the commands must too. */
  isNamed: boolean;
  /** A repair has been tried, and has failed. */
  wasTried: boolean;
}

/** Ways out of a change that `tags record` rejects. The first never accepts it. */
export function rejectionHints({ name, id }: Rejection, context: HintContext): Hint[] {
  const { remote, isNamed, wasTried } = context;
  const where = isNamed ? [`--remote=${remote}`] : [];
  const tags = (...words: string[]): string[] => ['git', 'amalgam', 'tags', ...words, ...where];
  const operand = operands(name);
  const fetch = ['git', 'fetch', '--quiet', '--no-tags', remote, TAG_BRANCH_REF];
  // This works in a CI checkout too, which doesn't fetch the tag branch by itself.
  const log = ['git', 'log', `-G ${escapeRegExp(name)}$`, 'FETCH_HEAD'];
  const keep =
    id === null
      ? [...tags('remove', '--push'), ...operand]
      : [...tags('set', '-f', '--push'), ...operand, id];
  return [
    wasTried
      ? hint('to see where it has been', fetch, log)
      : hint('to put it right', tags('record', '--repair')),
    hint('to keep the change instead', keep),
  ];
}
