import type { Session } from '../../adapter/session.js';
import { findAlarms } from '../../adapter/tags/alarms.js';
import { readTagSources } from '../../adapter/tags/sources.js';
import { AmalgamError } from '../../model/errors.js';
import { hint } from '../../model/wording.js';
import { findProblems, type TagProblem } from './problems.js';
import { checkWarnings } from './warnings.js';

export interface CheckOptions {
  remote?: string | undefined;
  /** Go by what was last seen of the remote. */
  offline?: boolean | undefined;
}

export interface TagCheck {
  ok: boolean;
  problems: TagProblem[];
  /** What is worth a look, but fails no check. Left out if there is nothing. */
  warnings?: string[];
}

export async function checkTags(session: Session, options: CheckOptions = {}): Promise<TagCheck> {
  const { remote, offline } = options;
  try {
    const sources = await readTagSources(session, { remote, ask: !offline });
    const names = sources.names();
    const { raised, doubtful, offBranch } = await findAlarms(sources, names);
    const problems = await findProblems(sources, ['local', 'remote'], names, raised);
    const warnings = checkWarnings(sources);
    for (const name of offline ? [] : doubtful) {
      warnings.push(`tag "${name}" has moved, and its commit could not be fetched to see where to`);
    }
    for (const name of offBranch) {
      warnings.push(
        `floating tag "${name}" is at a commit that is on none of the remote's branches`,
      );
    }
    return { ok: problems.length === 0, problems, ...(warnings.length > 0 && { warnings }) };
  } catch (error) {
    if (!(error instanceof AmalgamError) || error.code !== 'remote-unreachable') throw error;
    const same = remote === undefined ? [] : [`--remote=${remote}`];
    const command = ['git', 'amalgam', 'tags', 'check', '--offline', ...same];
    throw new AmalgamError(error.code, error.message, {
      hints: [hint('to go by what was last seen', command)],
    });
  }
}
