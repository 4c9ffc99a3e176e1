// The tag branch's pure rules, as tables.
//
// A word is a value of a tag. `A` is a lightweight tag at commit A; `A1` and `A2` are tag objects
// for it, made in that order; `-` is no tag. The commits A, B and C are on a branch, S and T on none.
import t from 'tap';
import { doubtAgainstRepair, looksErased } from '../../dist/model/tag-branch/doubt.js';
import { TagBranch } from '../../dist/model/tag-branch/format.js';
import { judgeChange } from '../../dist/model/tag-branch/rule.js';
import { lackingEnds } from '../../dist/model/tag-branch/steps.js';
import { surveyChanges } from '../../dist/model/tag-branch/survey.js';
import { parseTagFile } from '../../dist/model/tags/tag-file.js';

const idOf = (word) => Buffer.from(word).toString('hex').padEnd(40, 'f');
const target = (word) => (word === '-' ? null : { object: idOf(word), peeled: idOf(word[0]) });
const wordOf = ({ object }) => Buffer.from(object.replace(/f+$/, ''), 'hex').toString();

function evidence({ onBranch = 'ABC', beyondTags = '' } = {}) {
  const objects = [...'ABCST'].flatMap((commit) => [1, 2, 3].map((n) => [idOf(commit + n), n]));
  const ids = (words) => new Set([...words].map(idOf));
  return { onBranch: ids(onBranch), taggedAt: new Map(objects), beyondTags: ids(beyondTags) };
}

function rowsOf(table) {
  return table
    .trim()
    .split('\n')
    .slice(1)
    .map((row) => row.trim().split(/ +/));
}

const change = (branch, name, word, kind = 'ordinary') => ({
  name,
  kind,
  past: branch.pastOf(name),
  target: target(word),
});

/** The branch once the job has met these values of `v` in turn. `!` marks an erased one. */
function branchAfter(words) {
  let branch = new TagBranch(new Map(), '.gittags').with([{ name: 'w', target: target('C') }], 40);
  for (const word of words.split(',').filter((each) => each !== 'none')) {
    const changes =
      word === '!'
        ? [change(branch, 'v', '-'), change(branch, 'w', '-')]
        : [change(branch, 'v', word)];
    const { taken } = surveyChanges(changes, evidence({ beyondTags: 'C' }));
    branch = branch.with(taken.length > 0 ? taken : [{ name: 'v', target: target(word) }], 40);
  }
  return branch;
}

t.test('what the branch takes', async (t) => {
  const kinds = ['ordinary', 'floating', 'fixed', 'retired'];
  const table = `
    past     next  ordinary  floating  fixed  retired
    none     A     takes     takes     takes  retired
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
    A2,-     A1    removed   takes     fixed  retired
    A2,-     B1    takes     takes     fixed  retired
    A1,A2,-  A1    removed   takes     fixed  retired
    A1,B,-   A2    removed   takes     fixed  retired
    A,-,B    A     obsolete  takes     fixed  retired`;
  for (const [words, next, ...expected] of rowsOf(table)) {
    const branch = branchAfter(words);
    const verdicts = kinds.map(
      (kind) =>
        surveyChanges([change(branch, 'v', next, kind)], evidence()).rejected[0]?.reason ?? 'takes',
    );
    const decided = kinds.map((kind) =>
      judgeChange(branch.pastOf('v'), target(next), kind, { isDecided: true }),
    );
    t.strictSame([verdicts, decided], [expected, kinds.map(() => null)], `${words} then ${next}`);
  }
  const byHand = { values: [idOf('A')], targets: [] };
  t.equal(judgeChange(byHand, target('A1'), 'fixed'), null, 'a line alone fixes only the commit');
});

t.test('what is doubted', async (t) => {
  const table = `
    past     next  doubt   before  told
    none     S     none
    A        B     none
    A        -     none
    A        S     stray   A       told
    A1       S2    stray   A1      told
    S        T     none
    S        A     none
    A1       A2    none
    A2       A     none
    A2       A1    older   A2      told
    A2       B1    older   A2      told
    A2       S1    older   A2      told
    A,-      S     none
    A,S      T     stray   A       silent
    A,S      S1    stray   A       silent
    A,S      -     stray   A       silent
    A,S,-    T     stray   A       silent
    A,S      B     none
    A3,A1    B2    older   A3      silent
    A2,A1    A3    none
    A1,!     A2    none
    A1,!     S     stray   A1      silent`;
  for (const [words, next, ...expected] of rowsOf(table)) {
    const { taken, doubted } = surveyChanges([change(branchAfter(words), 'v', next)], evidence());
    const [{ doubt }] = taken;
    const found = doubt
      ? [doubt.reason, wordOf(doubt.before), doubted.length > 0 ? 'told' : 'silent']
      : ['none'];
    t.strictSame(found, expected, `${words} then ${next}`);
  }
});

t.test('what is never doubted', async (t) => {
  const stray = change(branchAfter('A'), 'v', 'S');
  const file = parseTagFile(`${idOf('A')} v\n${idOf('S')} v\n`);
  for (const [name, ...given] of [
    ['a floating tag', [{ ...stray, kind: 'floating' }], evidence()],
    ['what the pusher insists on', [{ ...stray, push: 'announced' }], evidence()],
    ['what a tag file has decided', [stray], evidence(), [file]],
    [
      'a return that the server let pass',
      [{ ...change(branchAfter('S,A'), 'v', 'S'), push: 'passed' }],
      evidence(),
    ],
  ]) {
    const { taken, doubted, rejected } = surveyChanges(...given);
    t.strictSame([taken.map(({ doubt }) => doubt), doubted, rejected], [[undefined], [], []], name);
  }
});

t.test('which removals look erased', async (t) => {
  const table = `
    removed  later-than-all-tags  erased
    C        C                    no
    CC       C                    no
    AB       .                    no
    BC       BC                   yes
    AC       C                    yes`;
  for (const [removed, beyondTags, expected] of rowsOf(table)) {
    const found = looksErased([...removed].map(idOf), evidence({ beyondTags }));
    t.equal(found, expected === 'yes', `${removed} go, and ${beyondTags} are later than all tags`);
  }
  const branch = branchAfter('B');
  const beside = (kind) =>
    surveyChanges(
      [change(branch, 'v', '-'), change(branch, 'w', '-', kind)],
      evidence({ beyondTags: 'BC' }),
    ).doubted.map(({ name }) => name);
  t.strictSame(
    ['ordinary', 'fixed', 'floating', 'retired'].map(beside),
    [['v', 'w'], ['v'], [], []],
    'a fixed tag counts as one of the two, and a floating or retired one does not',
  );
});

t.test('what may be repaired', async (t) => {
  const table = `
    past     next  on-a-branch  repaired
    A,B      A     ABC          yes
    A,S      A     ABC          no
    A,S      A     ABCS         yes
    A,B,S    A     ABC          no
    A,S,T    A     ABC          no
    A,S,B    A     ABC          yes
    A,S,-    A     ABC          no
    A,S,-    S     ABC          yes
    A,B,S,-  A     ABC          no
    A2,A1    A2    ABC          no
    A,-      A     ABC          yes
    A,!      A     ABC          no
    A,B,!    A     ABC          no`;
  for (const [words, next, onBranch, expected] of rowsOf(table)) {
    const doubt = doubtAgainstRepair(
      branchAfter(words).pastOf('v'),
      target(next),
      evidence({ onBranch }),
    );
    t.equal(
      doubt === undefined,
      expected === 'yes',
      `${words} then ${next}, with ${onBranch} on a branch`,
    );
  }
});

t.test('which ends of a push the branch lacks', async (t) => {
  const table = `
    past    from  to  current  lacking
    A       A     B   B        to
    A       B     C   C        from,to
    A       -     B   B        from,to
    A,B     -     B   B        to
    A,B,C   A     B   C        none
    A       A     B   C        to
    A       A     -   C        none`;
  for (const [words, from, to, current, expected] of rowsOf(table)) {
    const move = { from: target(from), to: target(to) };
    const lacking = lackingEnds(branchAfter(words).pastOf('v'), move, target(current));
    const found = Object.keys(lacking).filter((end) => lacking[end]);
    t.equal(
      found.join() || 'none',
      expected,
      `${words}, a push from ${from} to ${to}, now ${current}`,
    );
  }
});

t.test('the file of doubts', async (t) => {
  const [A, S] = [idOf('A'), idOf('S')];
  const doubt = { reason: 'stray', before: target('A') };
  const line = `${A} ${A} 2 stray a b\n`;
  const read = (tags, doubts) =>
    new TagBranch(
      new Map([
        ['.gittags', Buffer.from(tags)],
        ['tag-doubts', Buffer.from(doubts)],
      ]),
      '.gittags',
    );
  const written = read(`${A} a b\n`, '').filesWith(
    [{ name: 'a b', target: target('S'), doubt }],
    40,
  );
  t.equal(Buffer.from(written.get('tag-doubts')).toString(), line, 'a doubt is one line');

  const tags = `${A} a b\n${S} a b\n`;
  const ended = read(tags, line).filesWith([], 40, ['a b']).get('tag-doubts');
  for (const [name, branch, expected] of [
    ['it is read back', read(tags, line), doubt],
    ['any later line in the tag file settles it', read(`${tags}${S} a b\n`, line), undefined],
    ['a line that says so ends it', read(tags, ended), undefined],
    [
      'lines that are not known are skipped',
      read(tags, `junk\n${line}${A} ${A} 2 novel a b\nx y 2 ended a b\n`),
      doubt,
    ],
  ]) {
    t.strictSame(branch.pastOf('a b').doubt, expected, name);
  }
});
