import { transformSync } from 'esbuild';
import t from 'tap';
import { repoOf } from '../support/graphs.js';
import { serveOverHttp } from '../support/http.js';
import { Repo, ROOT, team } from '../support/sandbox.js';

const project = new Repo(ROOT);
const output = (name) => project.must(process.execPath, [`examples/${name}.js`]);

const demo = output('demo');
t.match(
  demo,
  /^updated to "\w+: Fix the parser"\n1 other head for branch "main"$/m,
  'the demo tells of another head',
);
t.match(demo, /tag "v1" is obsolete/, 'refuses a stale tag');
t.match(demo, /^remote: tag "v1" was removed/m, 'has the server refuse one');
t.match(demo, /\[ignored\] Skip the lock/, 'and shows a bisect set');
t.match(
  output('bisect-extend'),
  /so far is \w+ Merge the cache[^]*first bad commit is \w+ Skip the lock/,
  'extend goes on past a merge',
);
t.match(output('bisect-metric'), /the number is .* when good/, 'a real slowdown is measured');
t.match(
  output('husky-team'),
  /teammate\$ git push --tags\n.*refused.*\ntag "v1" was removed/,
  'a teammate gets the hooks through husky',
);
t.match(
  output('ci'),
  /no tag problems[^]*obsolete on origin[^]*repaired: put back/,
  'the CI job finds and repairs a stale push',
);

const outputOfTypeScript = (...args) =>
  project.must(process.execPath, ['scripts/example.js', ...args]);
t.match(
  outputOfTypeScript('in-memory'),
  /v1 is obsolete\nthe push is refused/,
  'a push from memfs is refused',
);

t.test('snapshot.ts runs the model on a real repository', async (t) => {
  const { repo, ids } = repoOf([[], [0], [1], [0], [2, 3], [4]]);
  repo.git('tag', 'v1', ids[1]);
  repo.commit('Move v1', { '.gittags': `${ids[1]} v1\n${ids[2]} v1\n` });
  t.strictSame(
    outputOfTypeScript('snapshot', repo.dir).split('\n'),
    [
      `commits: 7; heads: ${repo.id().slice(0, 7)}`,
      `v1 is at ${ids[2].slice(0, 7)}, and was at ${ids[1].slice(0, 7)} (claims: 2)`,
      'if HEAD were bad, and the last tag or root before it good:',
      'untested: 2; ignored: 1',
    ],
    'it prints the tag and the bisect sets',
  );
});

t.test("the library page's programs run", async (t) => {
  const { remote, bob } = team((ann, { A }) => ann.git('tag', 'v1.0', A));
  const server = await serveOverHttp(t, { password: 'secret' });
  const env = { REMOTE_URL: server.url(remote), TOKEN: 'secret' };
  bob.sh(`mkdir node_modules; ln -s '${ROOT}' node_modules/git-amalgam`);
  bob.sh(`ln -s '${ROOT}/node_modules/memfs' '${ROOT}/node_modules/isomorphic-git' node_modules`);
  const blocks = [...project.read('docs/library.md').matchAll(/^```ts\n([^]*?)^```/gm)];
  t.ok(blocks.length > 0, 'the page has programs');
  for (const [, code] of blocks) {
    const input = transformSync(code, { loader: 'ts' }).code;
    const shown = [...code.matchAll(/\/\/ prints: (.*)/g)].map(([, line]) => `${line}\n`).join('');
    const { status, text } = bob.with(env).run('node', ['--input-type=module'], { input });
    t.strictSame([status, text], [0, shown], 'each prints what its comments say');
  }
});

t.test('the output in the README and the tour is real', async (t) => {
  const lines = output('tour')
    .split('\n')
    .map((line) => line.replace(/^\w+\$ /, '$ '));
  for (const page of ['README.md', 'docs/tour.md']) {
    const blocks = [...project.read(page).matchAll(/^```text\n(\$ [^]*?)^```/gm)];
    const shown = blocks.flatMap(([, block]) => block.split('\n'));
    t.ok(shown.length > 10, `${page} shows some output`);
    t.strictSame(
      shown.filter((line) => !lines.includes(line)),
      [],
      page,
    );
  }
});
