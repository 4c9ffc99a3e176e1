import t from 'tap';
import { proposeSettings } from '../../dist/model/setup/proposals.js';
import { TagNames } from '../../dist/model/tags/tag-names.js';
import { team } from '../support/sandbox.js';

/** The tags, where `a=b` is at the commit of `b`; the fixed globs; the floating ones. */
const CASES = [
  ['', '', ''],
  ['v1 v2 before-rewrite', '', ''],
  ['v1.2.3 v1.3.0-rc1', 'v*.*.*', ''],
  ['1.2.3', '[0-9]*.*.*', ''],
  ['v1.0 v1.1', 'v*.*', ''],
  ['v1.0 v1.0.1', 'v*.*.*', ''],
  ['release-1.2.3 v1.0.0 v2.0.0', 'v*.*.* release-*.*.*', ''],
  ['a@1.0.0 @scope/b@2.0.0', '*@*.*.*', ''],
  ['api/v1.0.0 tools/lint/v0.1.0', '*/v*.*.*', ''],
  ['nightly app-stable nightly-2024', '', 'app-stable nightly'],
  ['v1.2.3 v1=v1.2.3 v1.2=v1.2.3 v2', 'v*.*.*', 'v1 v1.2'],
  ['a#b-1.0.0 {x}-nightly', '', ''],
  ['a-dev b-dev c-dev d-dev e-dev f-dev', '', 'a-dev b-dev c-dev d-dev e-dev'],
];

for (const [names, ...expected] of CASES) {
  const pairs = (names.match(/\S+/g) ?? []).map((word) => word.split('='));
  const proposed = proposeSettings(new Map(pairs.map((pair) => [pair[0], pair.at(-1)])));
  const [fixed, floating] = ['fixedTag', 'floatingTag'].map((wanted) =>
    proposed.filter(({ key }) => key === wanted).map(({ value }) => value),
  );
  t.strictSame([fixed.join(' '), floating.join(' ')], expected, `the proposal for "${names}"`);
  const kinds = new TagNames({ fixed, floating });
  const found = new Set(pairs.map(([name]) => kinds.kindOf(name)));
  const isTrue =
    found.has('fixed') === fixed.length > 0 &&
    floating.every((name) => kinds.kindOf(name) === 'floating');
  t.ok(isTrue, 'and its globs name those tags');
}

t.test('install', async (t) => {
  const { remote } = team((ann) => ann.sh('git tag v1.0.0; git tag nightly'));
  const repo = remote.clone();
  const prepare = () => repo.with({ npm_lifecycle_event: 'prepare' }).amalgam('install');
  const [, lines] = /\.gitamalgam:\n([^]*)/.exec(prepare());
  t.equal(repo.git('status', '--porcelain'), '', 'writes nothing by itself');
  t.notMatch(prepare(), /gitamalgam/, 'proposes only once from a package script');
  t.match(repo.amalgam('install'), /fixedTag = v\*/, 'but whenever it is typed');
  t.equal(remote.copy().json('install', '--server').proposed.length, 2, 'on a server too');

  repo.write('.gitamalgam', `${lines}\n`);
  t.strictSame(repo.json('install').proposed, [], 'until the file has settings');
  repo.sh('git add .; git commit -qm settings');
  const { stderr } = repo.tryGit('push', 'origin', ':v1.0.0');
  t.match(stderr, /fixed/, 'the lines, pasted as they are, protect a release');
});
