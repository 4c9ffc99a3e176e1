import { AmalgamError } from '../../model/errors.js';
import { hint } from '../../model/wording.js';
import type { Session } from '../../adapter/session.js';
import { openBook } from './list.js';
import { findProblems, type TagProblem } from './problems.js';

export interface CheckOptions {
  remote?: string | undefined;
  /** Go by what was last seen of the remote. */
  offline?: boolean | undefined;
}

export interface TagCheck {
  ok: boolean;
  problems: TagProblem[];
}

export async function checkTags(session: Session, options: CheckOptions = {}): Promise<TagCheck> {
  const { remote, offline } = options;
  try {
    const { book } = await openBook(session, { remote, ask: !offline });
    const problems = await findProblems(book, ['local', 'remote']);
    return { ok: problems.length === 0, problems };
  } catch (error) {
    if (!(error instanceof AmalgamError) || error.code !== 'remote-unreachable') throw error;
    const same = remote === undefined ? [] : [`--remote=${remote}`];
    const command = ['git', 'amalgam', 'tags', 'check', '--offline', ...same];
    throw new AmalgamError(error.code, error.message, {
      hints: [hint('to go by what was last seen', command)],
    });
  }
}
