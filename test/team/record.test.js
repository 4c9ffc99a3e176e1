// The record's rule and its stored format, and one walk through the server and through the job.
import t from 'tap';
import { linesHolding, linesNearDifferences } from '../../dist/model/long-text.js';
import { TagBranch } from '../../dist/model/tag-branch/format.js';
import { followedBy, judgeChange, NO_PAST } from '../../dist/model/tag-branch/rule.js';
import { range, ROUNDS, seeded } from '../support/random.js';
import { BRANCH, checkoutOf, recordedTeam, recordedValues, remoteText } from '../support/record.js';
import { firstRelease } from '../support/release.js';
import { NEEDS_OLD_FORMATS, Repo, ROOT } from '../support/sandbox.js';

/** `A` is a lightweight tag at commit A, `A1` and `A2` are tag objects for it, and `-` is no tag. */
function target(word) {
  const id = (text) => text.toLowerCase().padEnd(40, 'f');
  return word === '-' ? null : { object: id(word), peeled: id(word[0]) };
}

t.test('the rule', async (t) => {
  const table = `
    past     next  ordinary  floating  fixed  retired
    -        A     takes     takes     takes  retired
    A        A     takes     takes     takes  takes
    A        B     takes     takes     fixed  retired
    A        -     takes     takes     fixed  takes
    A        A1    takes     takes     fixed  retired
    A1       A     takes     takes     fixed  retired
    A1,A2    A1    obsolete  takes     fixed  retired
    A,A1     A     obsolete  takes     fixed  retired
    A,B      A     obsolete  takes     fixed  retired
    A1,B     A2    obsolete  takes     fixed  retired
    A,-      B     takes     takes     fixed  retired
    A,-      A     removed   takes     fixed  retired
    A1,-     A1    removed   takes     fixed  retired
    A1,-     A     removed   takes     fixed  retired
    A1,-     A2    takes     takes     fixed  retired
    A1,A2,-  A1    removed   takes     fixed  retired
    A1,B,-   A2    removed   takes     fixed  retired
    A,-,B    A     obsolete  takes     fixed  retired`;
  const [[, , ...kinds], ...rows] = table
    .trim()
    .split('\n')
    .map((row) => row.trim().split(/ +/));
  for (const [words, next, ...expected] of rows) {
    const past = words.split(',').map(target).reduce(followedBy, NO_PAST);
    const verdicts = (isDecided) =>
      kinds.map((kind) => judgeChange(past, target(next), kind, isDecided) ?? 'takes');
    t.same(
      [verdicts(false), verdicts(true)],
      [expected, kinds.map(() => 'takes')],
      `${words} then ${next}`,
    );
  }
  const byHand = { values: [target('A').peeled], targets: [] };
  t.equal(judgeChange(byHand, target('A1'), 'fixed'), null, 'a line alone fixes only the commit');
});

t.test('searching a long text agrees with splitting it', async (t) => {
  const textOf = (lines) => lines.map((line) => `${line}\n`).join('');
  const changed = (a, b) => [
    ...a.filter((line) => !b.includes(line)),
    '',
    ...b.filter((line) => !a.includes(line)),
  ];
  const wrong = range(100 * ROUNDS).filter((seed) => {
    const random = seeded(seed);
    const before = range(random.below(400)).map((n) => `${'x'.repeat(random.below(120))} v${n}`);
    const after = [...before];
    for (const n of range(random.below(3))) {
      const added = random.chance(0.7)
        ? [random.pick([`new${n}`, `x${n}${random.pick(before)}`])]
        : [];
      after.splice(random.below(after.length + 1), random.below(2), ...added);
    }
    const words = [`v${random.below(40)}`, 'new'];
    const found = [
      linesHolding(textOf(after), words),
      changed(...linesNearDifferences(textOf(before), textOf(after))),
    ];
    const expected = [
      after.filter((line) => words.some((word) => line.includes(word))),
      changed(before, after),
    ];
    return JSON.stringify(found) !== JSON.stringify(expected);
  });
  t.same(wrong, []);
});

t.test('a file that an editor has saved in its own way is read and added to', async (t) => {
  const [A, B] = [target('A'), target('B')];
  const line = `${A.peeled} v1`;
  for (const content of [
    Buffer.from(line),
    Buffer.from(`${line}\r\n`),
    Buffer.from(`\ufeff${line}\n`, 'utf16le'),
  ]) {
    const read = (files) => new TagBranch(files, '.gittags', ['v1']);
    const added = read(new Map([['.gittags', content]])).filesWith([{ name: 'v1', target: B }], 40);
    t.same(read(added).pastOf('v1').values, [A.peeled, B.peeled]);
  }
});

t.test('the stored format', NEEDS_OLD_FORMATS, async (t) => {
  // v1 was annotated at the first commit and moved to the second; old was removed.
  const remote = Repo.init('--bare');
  remote.must('git', ['fast-import', '--quiet'], {
    input: new Repo(ROOT).read('test/fixtures/tag-branch-1.txt'),
  });
  const [first, second] = [remote.id('main~'), remote.id('main')];
  const [oldTag, liveTag] = [
    'd2bdc729511901254ec4691255a8f5e63e683dba',
    'a5f66409b5a7cad5f7880aae33bc307d1b204605',
  ];
  remote.sh(`git tag v1 ${first}; git tag old ${first}`);

  const clone = remote.clone();
  const released = JSON.parse(
    clone.run(process.execPath, [firstRelease().cli, 'tags', '--json']).stdout,
  );
  t.match(
    released,
    [
      { name: 'old', status: 'removed', obsolete: [first] },
      { name: 'v1', status: 'ok', id: second, obsolete: [first] },
    ],
    'the first release reads it as a head with a tag file',
  );

  t.same(clone.json('tags', 'record', '--repair').repaired, [
    { name: 'old', id: null, object: null, replaced: first },
    { name: 'v1', id: second, object: liveTag, replaced: first },
  ]);
  t.equal(remote.refs('refs/tags'), `refs/tags/v1 ${liveTag}`);

  const entries = [
    { name: 'old', target: { object: first, peeled: first } },
    { name: 'v1', target: { object: oldTag, peeled: first } },
    { name: 'v1', target: { object: liveTag, peeled: second } },
    { name: 'old', target: null },
  ];
  for (const [path, content] of new TagBranch(new Map(), '.gittags').filesWith(entries, 40)) {
    t.equal(
      Buffer.from(content).toString(),
      `${remote.git('show', `${BRANCH}:${path}`)}\n`,
      `${path} is still written so`,
    );
  }
});

t.test('a server', async (t) => {
  const { remote, ann, stale, A, B } = recordedTeam('server');
  const moved = ann.tryGit('push', 'origin', `+${B}:refs/tags/v1`, ':old');
  t.same([moved.status, remoteText(moved)], [0, '']);
  t.same(
    [recordedValues(remote, 'v1'), recordedValues(remote, 'old')],
    [
      [A, B],
      [A, null],
    ],
  );
  t.equal(
    remote.tryGit('merge-base', 'main', BRANCH).status,
    1,
    'it shares no commit with the code',
  );

  const before = remote.refs();
  t.match(stale.tryGit('push', '--force', '--tags'), {
    status: 1,
    stderr: /"old" was removed[^]*"v1" is obsolete/,
  });
  t.equal(remote.refs(), before);
  stale.git('push', '-qf', '-o', 'amalgam.insist=v*', 'origin', 'v1');
  t.same(recordedValues(remote, 'v1'), [A, B, A]);
});

t.test('a job', async (t) => {
  const { remote, ann, stale, B } = recordedTeam('job');
  ann.sh(`git tag -fam Moved v1 ${B}; git push -q origin +v1 :old`);
  t.same(checkoutOf(remote).json('tags', 'record').recorded, [
    { name: 'old', id: null, object: null },
    { name: 'v1', id: B, object: ann.id('v1') },
  ]);
  const [live, tip] = [remote.refs(), remote.id(BRANCH)];
  t.equal(checkoutOf(remote).amalgam('tags', 'record'), 'nothing new to record on origin');

  stale.git('push', '-qf', '--tags');
  t.match(checkoutOf(remote).tryAmalgam('tags', 'record'), {
    status: 1,
    stdout: /"old" was removed[^]*"v1" is obsolete/,
  });
  t.equal(remote.id(BRANCH), tip);
  checkoutOf(remote).amalgam('tags', 'record', '--repair');
  t.equal(remote.refs(), live);
});
