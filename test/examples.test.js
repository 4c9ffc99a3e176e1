import t from 'tap';
import { repoOf } from './support/graphs.js';
import { Repo, ROOT } from './support/sandbox.js';

const project = new Repo(ROOT);
const output = (name) => project.must(process.execPath, [`examples/${name}.js`]);

const demo = output('demo');
t.match(demo, /^updated to "\w+: Fix the parser"\n1 other head for branch "main"$/m);
t.match(demo, /tag "v1" is obsolete/);
t.match(demo, /\[ignored\] Skip the lock/);
t.match(
  output('bisect-extend'),
  /so far is \w+ Merge the cache[^]*first bad commit is \w+ Skip the lock/,
);
t.match(output('husky-team'), /teammate\$ git push --tags\n.*refused.*\ntag "v1" was removed/);
t.match(output('ci'), /no tag problems[^]*obsolete on origin/);

const outputOfTypeScript = (...args) =>
  project.must(process.execPath, ['scripts/example.js', ...args]);
t.match(outputOfTypeScript('in-memory'), /v1 is obsolete\nthe push is refused/);

t.test('snapshot.ts runs the model on a real repository', async (t) => {
  const { repo, ids } = repoOf([[], [0], [1], [0], [2, 3], [4]]);
  repo.git('tag', 'v1', ids[1]);
  repo.commit('Move v1', { '.gittags': `${ids[1]} v1\n${ids[2]} v1\n` });
  t.same(outputOfTypeScript('snapshot', repo.dir).split('\n'), [
    `commits: 7; heads: ${repo.id().slice(0, 7)}`,
    `v1 is at ${ids[2].slice(0, 7)}, and was at ${ids[1].slice(0, 7)} (claims: 2)`,
    'if HEAD were bad, and the last tag or root before it good:',
    'untested: 2; ignored: 1',
  ]);
});

t.test("the README's output is the demo's", async (t) => {
  const shown = /^```text\n([^]*?)^```/m.exec(project.read('README.md'))[1].split('\n');
  const lines = demo.split('\n').map((line) => line.replace(/^\w+\$ /, '$ '));
  t.same(
    shown.filter((line) => !lines.includes(line)),
    [],
  );
});
