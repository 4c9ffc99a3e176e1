// The tag branch's stored format, and one walk through the server and through the job.
import t from 'tap';
import { linesHolding, linesNearDifferences } from '../../dist/model/long-text.js';
import { TagBranch } from '../../dist/model/tag-branch/format.js';
import { range, ROUNDS, seeded } from '../support/random.js';
import {
  BRANCH,
  checkoutOf,
  ends,
  recordedTeam,
  recordedValues,
  remoteText,
  runJob,
} from '../support/record.js';
import { firstRelease } from '../support/release.js';
import { NEEDS_OLD_FORMATS, Repo, ROOT } from '../support/sandbox.js';

const BOTH_ARE_STALE = /"old" was removed[^]*"v1" is obsolete/;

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
  t.strictSame(wrong, [], 'no seed disagrees');
});

t.test('a file that an editor has saved in its own way is read and added to', async (t) => {
  const [A, B] = ['a', 'b'].map((digit) => ({
    object: digit.repeat(40),
    peeled: digit.repeat(40),
  }));
  const line = `${A.peeled} v1`;
  for (const content of [
    Buffer.from(line),
    Buffer.from(`${line}\r\n`),
    Buffer.from(`\ufeff${line}\n`, 'utf16le'),
  ]) {
    const read = (files) => new TagBranch(files, '.gittags', ['v1']);
    const added = read(new Map([['.gittags', content]])).filesWith([{ name: 'v1', target: B }], 40);
    t.strictSame(read(added).pastOf('v1').values, [A.peeled, B.peeled], 'it has both lines');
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
  t.hasStrict(
    released,
    [
      { name: 'old', status: 'removed', obsolete: [first] },
      { name: 'v1', status: 'ok', id: second, obsolete: [first] },
    ],
    'the first release reads it as a head with a tag file',
  );

  t.strictSame(
    clone.json('tags', 'record', '--repair').repaired,
    [
      { name: 'old', id: null, object: null, replaced: first },
      { name: 'v1', id: second, object: liveTag, replaced: first },
    ],
    'the job repairs by it',
  );
  t.equal(
    remote.refs('refs/tags'),
    `refs/tags/v1 ${liveTag}`,
    'the tag object is made from its copy',
  );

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
  t.strictSame([moved.status, remoteText(moved)], [0, ''], 'a move and a removal pass in silence');
  t.strictSame(
    [recordedValues(remote, 'v1'), recordedValues(remote, 'old')],
    [
      [A, B],
      [A, null],
    ],
    'both are recorded',
  );
  t.equal(
    remote.tryGit('merge-base', 'main', BRANCH).status,
    1,
    'it shares no commit with the code',
  );

  const before = remote.refs();
  ends(t, stale.tryGit('push', '--force', '--tags'), 1, BOTH_ARE_STALE, 'a stale push is refused');
  t.equal(remote.refs(), before, 'it changes nothing');
  stale.git('push', '-qf', '-o', 'amalgam.insist=v*', 'origin', 'v1');
  t.strictSame(recordedValues(remote, 'v1'), [A, B, A], 'insisting passes, and is recorded');
});

t.test('a job', async (t) => {
  const { remote, ann, stale, B } = recordedTeam('job');
  ann.sh(`git tag -fam Moved v1 ${B}; git push -q origin +v1 :old`);
  t.strictSame(
    checkoutOf(remote).json('tags', 'record').recorded,
    [
      { name: 'old', id: null, object: null },
      { name: 'v1', id: B, object: ann.id('v1') },
    ],
    'a move and a removal are recorded',
  );
  const [live, tip] = [remote.refs(), remote.id(BRANCH)];
  t.equal(checkoutOf(remote).amalgam('tags', 'record'), 'nothing new to record on origin', 'once');

  stale.git('push', '-qf', '--tags');
  ends(t, runJob(remote), 1, BOTH_ARE_STALE, 'a stale push is rejected');
  t.equal(remote.id(BRANCH), tip, 'and not recorded');
  checkoutOf(remote).amalgam('tags', 'record', '--repair');
  t.equal(remote.refs(), live, '--repair undoes it');
});
