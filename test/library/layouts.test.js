// With git, every layout gives Git's own answer. With isomorphic-git, that or a refusal by name.
import t from 'tap';
import { NEW_FORMATS, Repo, temporaryFolder } from '../support/sandbox.js';

function project(...flags) {
  const repo = Repo.init(...flags);
  repo.git('config', 'uploadpack.allowFilter', 'true');
  for (const n of [1, 2, 3, 4]) {
    const id = repo.id();
    repo.commit(`change ${n}`, {
      'sub/file': `line ${n}\n`,
      ...(id && { '.gittags': `${id} filed\n` }),
    });
    repo.sh(`git branch b${n}; git tag -a -m ${n} v${n}`);
  }
  repo.sh('git switch -qc side b2; git commit -q --allow-empty -m side; git switch -q main');
  return repo;
}
const source = project();
const TIPS = ['--ignore-missing', '--branches', '--remotes', '--tags', 'HEAD'];

function prepared(script, ...flags) {
  const clone = source.clone(...flags);
  clone.sh(script);
  return clone;
}

/** Each gives a repository, and the words that isomorphic-git refuses it with, if it does. */
const LAYOUTS = {
  'a subfolder': () => [source.clone().at('sub')],
  'a bare repository': () => [source.clone('--bare')],
  'inside .git': () => [source.clone().at('.git')],
  'a linked worktree': () => [prepared('git worktree add -q tree origin/side').at('tree')],
  'a submodule': () => [prepared(`git submodule -q add '${source.dir}' module`).at('module')],
  'a path with spaces and $': () => [prepared(`git clone -q . 'a b $HOME "x'`).at('a b $HOME "x')],
  alternates: () => [source.clone('--shared')],
  'a shallow clone': () => [source.clone('--depth=2')],
  'a blobless clone': () => [source.clone('--filter=blob:none'), 'partial clone'],
  'a treeless clone': () => [source.clone('--filter=tree:0'), 'partial clone'],
  'SHA-256': () => [project('--object-format=sha256').clone(), 'SHA-256'],
  'replace refs': () => [prepared('git replace --graft v3^{}'), 'replace refs'],
  'packed and loose refs': () => [prepared('git pack-refs --all; git tag -f -a -m moved v1 v3^{}')],
  'an unborn branch': () => [prepared('git switch -q --orphan unborn')],
  'dates that run backwards': () => [
    prepared(`GIT_COMMITTER_DATE='100000000 +0000' git commit -q --allow-empty -m early`),
  ],
  'tags of tags, trees and blobs': () => [
    prepared(
      'git tag -a -m x nested v1; git tag tree HEAD^{tree}; git tag -a -m x blob HEAD:sub/file',
    ),
  ],
  'names and messages that are not UTF-8': () => [
    prepared(
      `name=$(printf 'caf\\351'); git tag "$name"; git switch -qc "b$name"; git -c i18n.commitEncoding=latin1 commit -q --allow-empty -m "$name"`,
    ),
  ],
  'a config that changes what Git prints': () => [
    prepared(`for setting in color.ui=always log.showSignature=true log.decorate=full core.abbrev=20 log.follow=true core.quotePath=true \\
      diff.renames=copies diff.noprefix=true status.short=true status.branch=true format.pretty=oneline i18n.logOutputEncoding=UTF-16 tag.sort=-refname; do
      git config "\${setting%=*}" "\${setting#*=}"; done`).with({
      LC_ALL: 'C.UTF-8',
      LANGUAGE: 'de',
    }),
  ],
  'a config include': () => [
    prepared(`git config -f .git/more amalgam.tagFile other; git config include.path more`),
  ],
  'a conditional include': () => [
    prepared(
      `git config -f .git/more amalgam.floatingTag x; git config includeIf.onbranch:main.path more`,
    ),
    'conditional config include',
  ],
};

async function answers(api) {
  return {
    all: (await api.log('all()')).map(({ id, subject }) => `${id} ${subject}`),
    changed: await api.select('file("path:sub/file") and diffcontains(line)'),
    tags: await api.tags(),
    heads: await api.allHeads(),
  };
}

for (const [name, make] of Object.entries(LAYOUTS)) {
  t.test(name, async (t) => {
    const [repo, ownRefusal] = make();
    const refusal = NEW_FORMATS ? 'SHA-256' : ownRefusal;
    const api = await repo.open();
    const ours = await answers(api);
    const git = (...args) =>
      repo
        .git('-c', 'i18n.logOutputEncoding=UTF-8', '-c', 'log.showSignature=false', ...args)
        .split('\n')
        .sort();
    t.strictSame(
      ours.all.toSorted(),
      git('log', ...TIPS, '--format=%H %s'),
      'the commits are those that Git lists',
    );
    t.strictSame(
      ours.changed.toSorted(),
      git('rev-list', ...TIPS, '--full-history', '--', ':/sub/file'),
      'and so are those that change a file',
    );
    t.strictSame(
      ours.tags.flatMap(({ local }) => local ?? []).sort(),
      repo
        .sh('git rev-parse $(git for-each-ref --format="%(objectname)^{}" refs/tags)')
        .split('\n')
        .sort(),
      'and the tags',
    );

    const viaLibrary = repo.open({ backend: 'isomorphic-git' }).then(answers);
    if (refusal)
      await t.rejects(
        viaLibrary,
        { code: 'unsupported', message: new RegExp(refusal) },
        'isomorphic-git refuses by name',
      );
    else t.strictSame(await viaLibrary, ours, 'isomorphic-git gives the same answers');

    if (!/worktree|bare|submodule|spaces|SHA|blobless|unborn|shallow|prints/.test(name)) return;
    const canCommit =
      repo.git('rev-parse', '--is-inside-work-tree') === 'true' && repo.id() !== null;
    const [first, last] = [ours.all[0], ours.all.at(-1)].map((line) => line.split(' ')[0]);
    await api.setTag('new', { rev: first, local: !canCommit });
    await api.removeTags(['new'], { local: !canCommit });
    const push = await api.checkPush({
      remote: 'origin',
      refs: [{ localId: last, remoteRef: 'refs/tags/new', remoteId: '0'.repeat(last.length) }],
    });
    t.strictSame(
      [push.ok, push.incomplete, (await api.tagHistory('new')).status],
      [true, null, 'removed'],
      'a tag is set, removed and checked',
    );
    if (repo.id() === null) return;
    await api.bisectMark('bad', 'v4', { checkout: false });
    t.equal(
      (await api.bisectMark('good', 'v3', { checkout: false })).culprits[0],
      repo.id('v4^{}'),
      'a bisection finds its culprit',
    );
  });
}

t.test('a shallow clone says when the cut may matter', async (t) => {
  const repo = source.clone('--depth=2');
  t.match(repo.tryAmalgam('log', '::main').stderr, /shallow clone is cut off/, 'for ancestors');
  t.equal(repo.tryAmalgam('log', 'main').stderr, '', 'but not for one commit');
});

t.test('a partial clone fetches in batches', async (t) => {
  for (const filter of ['blob:none', 'tree:0']) {
    const trace = `${temporaryFolder()}/trace`;
    const repo = source.clone(`--filter=${filter}`, '--no-checkout').with({ GIT_TRACE: trace });
    t.equal(
      repo.amalgam('log', '--count', 'diffcontains(line)'),
      '4',
      `${filter}: the count is right`,
    );
    repo.amalgam('tags');
    const fetches = repo.sh(`grep -c 'built-in: git fetch' '${trace}'`);
    t.ok(Number(fetches) <= 2, `${filter}: ${fetches} fetches`);
  }
});

t.test('isomorphic-git names reftable rather than find no refs', async (t) => {
  const repo = project('--object-format=sha1');
  if (!NEW_FORMATS) repo.sh('mkdir .git/reftable');
  await t.rejects(
    repo.open({ backend: 'isomorphic-git' }),
    {
      code: 'unsupported',
      message: /reftable/,
    },
    'it is refused',
  );
});
