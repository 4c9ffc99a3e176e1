// The package as users get it. This needs the npm registry.
import * as fs from 'node:fs';
import t from 'tap';
import { OUTER_ENV, PLAIN_PATH, Repo, ROOT, team, temporaryFolder } from '../support/sandbox.js';

const BIN = `${ROOT}/node_modules/.bin`;
const outer = Object.entries(OUTER_ENV).filter(
  ([name]) => !/^npm_(?!config_)|^npm_config_local_prefix/.test(name),
);
const npm = (repo, ...args) =>
  repo.must('npm', args, {
    env: { ...Object.fromEntries(outer), ...process.env, PATH: PLAIN_PATH, HOME: OUTER_ENV.HOME },
  });

// A repository of what is in the work tree now, so that packing doesn't rebuild dist/ under other tests.
const source = Repo.init();
for (const name of new Repo(ROOT)
  .git('-c', 'safe.directory=*', 'ls-files', '-co', '--exclude-standard')
  .split('\n')) {
  if (fs.existsSync(`${ROOT}/${name}`)) fs.cpSync(`${ROOT}/${name}`, source.path(name));
}
source.sh('git add .; git commit -qm source');
const url = `git+file://${source.dir}`;
const downloads = new Repo(temporaryFolder());
const [{ filename, files }] = JSON.parse(npm(downloads, 'pack', '--json', url));
const tarball = downloads.path(filename);

t.test('the tarball', async (t) => {
  const wanted =
    /^(LICENSE|README\.md|package\.json|docs\/[\w-]+\.(md|png)|hooks\/[\w-]+|examples\/[\w./-]+|dist\/[\w-]+\.(cjs|1)|dist\/(index|shared|model\/index)\.d\.ts|dist\/(index|(adapter|api|git|model|revset)\/.*)\.js)$/;
  t.strictSame(
    files.map(({ path }) => path).filter((path) => !wanted.test(path)),
    [],
    'it holds only what users need',
  );
  t.matchStrict(
    downloads.run(`${BIN}/publint`, ['run', '--strict', tarball]),
    { status: 0 },
    'publint finds no fault',
  );
});

function protects(t, install) {
  const { remote, ann, B } = team((first, { A }) => first.git('tag', 'v1', A));
  const clone = install(remote.clone().with({ PATH: PLAIN_PATH }));
  ann.sh(`git tag -f v1 ${B}; git push -q origin +v1`);
  t.matchStrict(
    clone.tryGit('push', '--force', '--tags'),
    { status: 1, stderr: /obsolete/ },
    'a stale tag is refused',
  );
  clone.git('amalgam', 'tags', 'sync');
  t.equal(clone.id('v1'), B, 'and sync mends it');
  return clone;
}

t.test('installed globally', async (t) => {
  const prefix = temporaryFolder();
  npm(downloads, 'install', '--global', '--prefix', prefix, tarball);
  const clone = protects(t, (fresh) => {
    const withPath = fresh.with({ PATH: `${prefix}/bin:${PLAIN_PATH}` });
    withPath.git('amalgam', 'install');
    return withPath;
  });
  const manual = clone
    .with({ MANPATH: `${prefix}/share/man`, MANWIDTH: '120' })
    .tryGit('amalgam', '--help');
  t.matchStrict(
    manual,
    { status: 0, stdout: /GIT-AMALGAM\(1\)[^]*git amalgam tags set[^]*REVSETS/ },
    'the man page is installed',
  );
});

t.test('installed in a project from a Git URL, and imported by strict TypeScript', async (t) => {
  const clone = protects(t, (fresh) => {
    fresh.write('package.json', '{ "type": "module" }');
    npm(fresh, 'install', '--save-dev', url);
    npm(fresh, 'exec', '--', 'git-amalgam', 'install');
    return fresh;
  });
  clone.write(
    'use.ts',
    `import type { PrePushCallback } from 'isomorphic-git';
    import { AmalgamError, openRepository, prePushCheck, type TagInfo } from 'git-amalgam';
    import { bisectSearch, Dag } from 'git-amalgam/model';
    const repository = await openRepository({ dir: '.' });
    const tags: TagInfo[] = await repository.tags();
    export const onPrePush: PrePushCallback = prePushCheck(repository);
    const dag = Dag.fromParents([[], [0], [1]]);
    const { next } = bisectSearch(dag, { good: dag.setOf([0]), bad: dag.setOf([2]), skip: dag.setOf() });
    const snapshot = await repository.snapshot();
    bisectSearch(snapshot.dag, { good: await snapshot.select('none()'), bad: dag.setOf(), skip: dag.setOf() });
    // @ts-expect-error: that is no file system
    export const withoutFs = () => openRepository({ dir: '.', fs: {} });
    // @ts-expect-error: there is no such code
    export const isOdd = (error: AmalgamError) => error.code === 'odd';
    console.log(tags[0]?.name, next);`,
  );
  const strictest = ['--strict', '--noUncheckedIndexedAccess', '--exactOptionalPropertyTypes'];
  t.matchStrict(
    clone.run(`${BIN}/tsc`, [...strictest, '--module', 'nodenext', '--target', 'es2022', 'use.ts']),
    { status: 0, text: /^$/ },
    'a program compiles under the strictest flags',
  );
  t.equal(clone.must(process.execPath, ['use.js']), 'v1 1', 'and runs');
});

t.test("the examples and the manual's TypeScript, against the packed types", async (t) => {
  const user = new Repo(temporaryFolder());
  user.write('package.json', '{ "type": "module" }');
  const { devDependencies } = JSON.parse(source.read('package.json'));
  const helpers = ['memfs', '@types/node'].map((name) => `${name}@${devDependencies[name]}`);
  npm(user, 'install', tarball, ...helpers);
  fs.cpSync(user.path('node_modules/git-amalgam/examples'), user.dir, { recursive: true });
  const blocks = [...source.read('docs/library.md').matchAll(/^```ts\n([^]*?)^```/gm)];
  blocks.forEach(([, code], i) => user.write(`manual-${i}.ts`, code));
  user.write(
    'disk.ts',
    `import * as fs from 'node:fs';
    import { openRepository } from 'git-amalgam';
    await openRepository({ dir: '.', fs });`,
  );
  const { status, text } = user.run(`${BIN}/tsc`, ['--listFiles']);
  t.strictSame([status, text.match(/.*error TS.*/g)], [0, null], 'they compile');
  t.match(
    text,
    /(?=[^]*\/snapshot\.ts)(?=[^]*\/manual-0\.ts)(?=[^]*git-amalgam\/dist\/index\.d\.ts)/,
    'and all were looked at',
  );

  user.write('bare.ts', "export * from 'git-amalgam'; export * from 'git-amalgam/model';");
  const bare = { module: 'nodenext', lib: ['es2022'], types: [], strict: true, noEmit: true };
  user.write('bare.json', JSON.stringify({ compilerOptions: bare, files: ['bare.ts'] }));
  t.matchStrict(
    user.run(`${BIN}/tsc`, ['-p', 'bare.json']),
    { text: /^$/ },
    "they need none of Node's",
  );
});

/** It prints an empty line for any hook, even one that runs `true`. */
const LEFTHOOKS_OWN = /^\n$/;

t.test('under lefthook, as the example has it', async (t) => {
  const prefix = temporaryFolder();
  npm(downloads, 'install', '--global', '--prefix', prefix, tarball, 'lefthook@2.3.3');
  const clone = protects(t, (fresh) => {
    const withPath = fresh.with({ PATH: `${prefix}/bin:${PLAIN_PATH}` });
    const config = source.read('examples/lefthook.yml');
    withPath.write('lefthook.yml', config);
    withPath.write('.lefthook/pre-push/amalgam', /^#\s+(exec .*\n)/m.exec(config)[1]);
    withPath.sh('git amalgam install --hooks none; lefthook install');
    return withPath;
  });
  clone.sh(
    'git update-ref refs/remotes/fork/main $(git commit-tree -m other -p HEAD~ HEAD~2^{tree}); git reset -q --hard HEAD~',
  );
  t.match(
    clone.tryGit('pull').text,
    '1 other head for branch "main"',
    'a pull tells of another head',
  );
  clone.remove('.git/amalgam/told-heads');
  t.matchStrict(
    [clone.tryGit('switch', '-qc', 'topic').text, clone.tryGit('switch', 'main').text],
    [LEFTHOOKS_OWN, /1 other head/],
    'a switch tells of it only on that branch',
  );
  t.matchStrict(
    clone.tryGit('commit', '-q', '--allow-empty', '-m', 'mine'),
    { status: 0, text: LEFTHOOKS_OWN },
    'a commit is silent',
  );
});
