// Graphs as lists of parents, naive answers about them, and repositories made from them.
import { Repo } from './sandbox.js';

export * from './random.js';

/** The graph of Mercurial's second bisect test. */
// prettier-ignore
export const NINETEEN = [[], [0], [1], [2], [3], [2], [5, 4], [4], [1], [8], [9, 6], [8], [11], [12], [11], [13, 10], [15], [16], [15]];

export const EPOCH = 1_000_000_000;

/** Commit `i` has the subject `c<i>`. Each head gets a branch, and `main` is the last commit. */
export function repoOf(
  parents,
  { dateOf = (i) => EPOCH + 60 * i, detail = () => ({}), init = [] } = {},
) {
  const repo = Repo.init(...init);
  const data = (text) => `data ${Buffer.byteLength(text)}\n${text}\n`;
  const commits = parents.map((list, i) => {
    const { author = 'Dev <dev@example.com>', message = `c${i}`, files = {} } = detail(i);
    const who = `${author} ${dateOf(i)} +0000`;
    return [
      `reset refs/import\ncommit refs/import\nmark :${i + 1}\nauthor ${who}\ncommitter ${who}\n`,
      data(message),
      ...list.map((parent, n) => `${n === 0 ? 'from' : 'merge'} :${parent + 1}\n`),
      ...Object.entries(files).map(([path, text]) =>
        text === null ? `D ${path}\n` : `M 644 inline ${path}\n${data(text)}`,
      ),
      `\nget-mark :${i + 1}\n`,
    ].join('');
  });
  const used = new Set(parents.flat());
  const branches = [...parents.keys()]
    .filter((i) => !used.has(i))
    .map(
      (i) => `reset refs/heads/${i === parents.length - 1 ? 'main' : `head${i}`}\nfrom :${i + 1}\n`,
    );
  const input = [...commits, ...branches].join('');
  const ids = repo.must('git', ['fast-import', '--quiet'], { input }).split('\n');
  repo.git('update-ref', '-d', 'refs/import');
  repo.git('reset', '-q', '--hard');
  const numbers = (list) => list.map((id) => ids.indexOf(id));
  return { repo, ids, numbers };
}
