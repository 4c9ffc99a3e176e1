// The repository that the page clones, and two things that a teammate may do to it.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';

export function makeDemoRepository(dir) {
  let time = 1714564800;
  let author = 'Ann';
  const git = (...args) => {
    const identity = ['AUTHOR', 'COMMITTER'].flatMap((role) => [
      [`GIT_${role}_NAME`, author],
      [`GIT_${role}_EMAIL`, `${author.toLowerCase()}@example.com`],
      [`GIT_${role}_DATE`, `${(time += 600)} +0000`],
    ]);
    // The reader's own Git settings, such as signing or hooks, have no part in the demo.
    const isolated = { HOME: dir, GIT_CONFIG_NOSYSTEM: '1', PATH: process.env.PATH };
    execFileSync('git', args, { cwd: dir, env: { ...isolated, ...Object.fromEntries(identity) } });
  };
  const commit = (by, ...subjects) => {
    author = by;
    for (const subject of subjects) {
      writeFileSync(`${dir}/${time}.txt`, `${subject}\n`);
      git('add', '.');
      git('commit', '-qm', subject);
    }
  };

  git('init', '-qb', 'main');
  commit('Ann', 'Start the project', 'Add the parser');
  git('switch', '-qc', 'cache');
  commit('Bob', 'Add a cache', 'Skip the lock on a cache hit');
  git('switch', '-q', 'main');
  commit('Ann', 'Write the manual');
  git('tag', '-am', 'First release', 'v1.0');
  commit('Cy', 'Render <b>bold</b> & <i>italic</i> text', 'Speed up the scanner');
  git('merge', '-q', '--no-ff', '-m', 'Merge the cache', 'cache');
  git('branch', '-qd', 'cache');
  commit('Ann', 'Fix a typo in the manual');
  git('switch', '-qc', 'plugins');
  commit('Bob', 'Sketch a plugin interface', 'Load plugins on demand');
  git('switch', '-q', 'main');
  commit('Cy', 'Report errors with a line number');
  git('tag', 'v1.1');
  commit('Ann', 'Accept empty input', 'Add the deploy key');

  return {
    'force-push'() {
      git('reset', '-q', '--hard', 'HEAD~1');
      commit('Ann', 'Read the deploy key from the environment');
    },
    'move-tag': () => git('tag', '-f', 'v1.1', 'main~1'),
  };
}
