import type { UpdateResult } from '../../api/heads/update.js';
import { hint, plural } from '../../model/wording.js';
import { hintLines } from '../failure.js';
import { headWarnings, sampleLines, updatedLine } from './heads.js';

const UNDO = hint('to put everything back as it was', ['git', 'amalgam', 'update', '--undo']);

export function updateLines(result: UpdateResult, dryRun: boolean): string[] {
  const { id, subject, branch, moved, ref, changes, stash, rebase } = result;
  const were = dryRun ? 'would be' : 'were';
  const dropped = rebase === null ? [] : sampleLines(rebase.dropped, 'left out: ');
  if (rebase?.stopped) {
    return [
      `one of your commits conflicts with ${ref}, so the rebase has stopped: see git status`,
      ...dropped,
      ...(changes === 'carried' ? ['your uncommitted changes come back when it ends'] : []),
      ...(stash === null ? [] : [`your uncommitted changes are kept in ${stash}`]),
      ...hintLines([UNDO, hint('once it is resolved', ['git', 'rebase', '--continue'])]),
    ];
  }
  const outcomes = {
    none: [],
    carried: [`your uncommitted changes ${were} carried along`],
    conflicted: ['your uncommitted changes conflict with it: see git status'],
    discarded: [`your uncommitted changes ${were} discarded`],
  };
  const onTop = rebase?.commits ? `, with ${plural(rebase.commits, 'commit')} of yours on top` : '';
  const hints = [
    ...(changes === 'conflicted' ? [UNDO] : []),
    ...(changes === 'discarded' && stash
      ? [hint('to get them back', ['git', 'stash', 'apply', stash])]
      : []),
  ];
  return [
    updatedLine(id, subject, dryRun ? 'would update' : 'updated'),
    ...(moved ? [] : ['(you were there already)']),
    ...(moved
      ? []
      : result.heads
          .filter(({ relation }) => relation === 'rewritten')
          .map(({ refs }) => `${refs.join(', ')} has only commits that you replaced`)),
    ...(ref === null ? [] : [`from ${ref}${onTop}`]),
    ...dropped,
    ...(moved && branch === null && !dryRun ? ['HEAD is detached'] : []),
    ...(moved || changes !== 'carried' ? outcomes[changes] : []),
    ...(stash === null ? [] : [`they are kept, as they were, in ${stash}`]),
    ...hintLines(hints),
    ...headWarnings(result),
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
