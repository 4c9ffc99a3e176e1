// No line shows the subject of a retired commit, since that may be what had to go.
import type { RetiredHolder } from '../../api/retired/holders.js';
import type { RetiredProblem, RetiredVerdict } from '../../api/retired/push.js';
import { plural, shortId } from '../../model/wording.js';
import { hintLines } from '../failure.js';

const SHOWN_REFS = 10;

function firstOf([first, ...more]: readonly string[]): string {
  return `${shortId(first)}${more.length > 0 ? ` and ${more.length} more` : ''}`;
}

function andMore(refs: readonly unknown[]): string[] {
  return refs.length > SHOWN_REFS ? [`  and ${plural(refs.length - SHOWN_REFS, 'more ref')}`] : [];
}

function problemLine({ kind, ref, commits }: RetiredProblem): string {
  const name = ref
    .replace(/^refs\/heads\/(.*)/s, 'branch "$1"')
    .replace(/^refs\/tags\/(.*)/s, 'tag "$1"');
  const what = `the retired commit ${firstOf(commits)}`;
  if (kind === 'gains') return `${name} would gain ${what}`;
  if (kind === 'keeps') return `warning: ${name} still holds ${what}`;
  return `warning: the remote's default branch still holds ${what}, so pushes of it go through`;
}

/** What a push is told, by its own hook or by a server. */
export function retiredPushLines({ ok, problems }: RetiredVerdict): string[] {
  const told = problems.filter(({ kind }) => ok || kind === 'gains');
  const lines = [...new Set(told.map(problemLine))];
  return [
    ...(ok ? [] : ['git-amalgam: push refused (amalgam.retiredCommit)']),
    ...lines.slice(0, SHOWN_REFS),
    ...andMore(lines),
    ...hintLines(told.slice(0, SHOWN_REFS).flatMap(({ hints }) => hints)),
  ];
}

export function retiredHolderLines(holders: readonly RetiredHolder[]): string[] {
  if (holders.length === 0) return [];
  const shown = holders.slice(0, SHOWN_REFS);
  return [
    `${plural(holders.length, 'ref')} still ${holders.length === 1 ? 'holds' : 'hold'} a retired commit`,
    ...shown.map(({ ref, commits }) => `  ${ref} holds ${firstOf(commits)}`),
    ...andMore(holders),
    ...hintLines(shown.flatMap(({ hints }) => hints)),
  ];
}
