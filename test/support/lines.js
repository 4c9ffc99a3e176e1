import { parentsInLine, repoOf } from './graphs.js';

/** A line of commits, in which the file `n` holds the number of each. It is in a session. */
export function bisectingLine(size, filesOf = () => ({})) {
  const parents = parentsInLine(size);
  const made = repoOf(parents, { detail: (n) => ({ files: { n: `${n}`, ...filesOf(n) } }) });
  made.repo.git('bisect', 'start', 'main', made.ids[0]);
  return made;
}

/** The words of a test that fails from this commit of such a line on. */
export function failsFrom(n, first = ':') {
  return ['sh', '-c', `${first}; [ $(cat n) -lt ${n} ]`];
}
