import type { ReplayReport } from '../../api/update/onto.js';
import type { UpdateResult } from '../../api/update/update.js';
import { hint, plural } from '../../model/wording.js';
import { hintLines } from '../failure.js';
import { headWarnings, sampleLines, updatedLine } from './heads.js';

const UNDO = hint('to put everything back as it was', ['git', 'amalgam', 'update', '--undo']);

export function updateLines(result: UpdateResult, dryRun: boolean): string[] {
  const { id, subject, branch, moved, ref, changes, stash, rebase, undoable } = result;
  if (rebase?.stopped) return stoppedLines(result, rebase);
  const were = dryRun ? 'would be' : 'were';
  const outcomes = {
    none: [],
    carried: moved ? [`your uncommitted changes ${were} carried along`] : [],
    conflicted: ['your uncommitted changes conflict with it: see git status'],
    discarded: [`your uncommitted changes ${were} discarded`],
  };
  const replaced = moved ? [] : result.heads.filter(({ relation }) => relation === 'rewritten');
  const leavesOut = rebase !== null && rebase.dropped.count + rebase.borrowed.count > 0;
  const hints = [
    ...(changes === 'conflicted' && undoable ? [UNDO] : []),
    ...(changes === 'discarded' && stash
      ? [hint('to get them back', ['git', 'stash', 'apply', '--index', stash])]
      : []),
  ];
  return [
    updatedLine(id, subject, dryRun ? 'would update' : 'updated'),
    ...(moved ? [] : ['(you were there already)']),
    ...replaced.map(({ refs }) => `${refs.join(', ')} has only commits that you replaced`),
    ...(ref === null ? [] : [`from ${ref}${rebase ? onTop(rebase) : ''}`]),
    ...(rebase ? leftOutLines(rebase) : []),
    ...(moved && branch === null && !dryRun ? ['HEAD is detached'] : []),
    ...outcomes[changes],
    ...(stash === null ? [] : [`they are kept, as they were, in ${stash}`]),
    // This is no hint, because a hint gets pasted unread, and undoing brings dropped commits back.
    ...(leavesOut && undoable && changes !== 'conflicted'
      ? [`${UNDO.command} takes this back`]
      : []),
    ...hintLines(hints),
    ...headWarnings(result),
  ];
}

function onTop({ commits, kept }: ReplayReport): string {
  if (kept > 0) return `, with ${plural(commits, 'commit')} on top (${kept} by --keep)`;
  return commits > 0 ? `, with ${plural(commits, 'commit')} of yours on top` : '';
}

function leftOutLines({ lost, borrowed }: ReplayReport): string[] {
  return [...sampleLines(lost, 'left out: '), ...sampleLines(borrowed, 'left on its own branch: ')];
}

function stoppedLines(result: UpdateResult, rebase: ReplayReport): string[] {
  const { ref, changes, stash, undoable } = result;
  const giveUp = undoable ? UNDO : hint('to give it up', ['git', 'rebase', '--abort']);
  const kept =
    changes === 'carried'
      ? 'they are also kept, with what was staged,'
      : 'your uncommitted changes are kept';
  return [
    `one of your commits conflicts with ${ref}, so the rebase has stopped: see git status`,
    ...leftOutLines(rebase),
    ...(changes === 'carried' ? ['your uncommitted changes come back when it ends'] : []),
    ...(stash === null ? [] : [`${kept} in ${stash}`]),
    ...hintLines([giveUp, hint('once it is resolved', ['git', 'rebase', '--continue'])]),
  ];
}

export function undoLines(result: UpdateResult, dryRun: boolean): string[] {
  const { id, subject, branch, changes } = result;
  return [
    updatedLine(id, subject, dryRun ? 'would go back' : 'went back'),
    branch === null ? 'with HEAD detached' : `on branch "${branch}"`,
    ...(changes === 'none' ? [] : ['with your uncommitted changes as they were']),
  ];
}
