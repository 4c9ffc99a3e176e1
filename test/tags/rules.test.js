// The rules about tags, as tables. No repository is needed: a commit is a letter, `0` is a removal,
// and `A1` is a tag object for A. A story lists what a clone has seen, in order:
//
//     got:A     a fetch brought the tag here       fetch:A   a fetch saw it on the remote
//     set:A     it was set here by hand            asked:A   our own look saw it there
//     insist:A  `tags set -f --local`              push:A    this clone pushed it
import t from 'tap';
import { ancestryQuestions, weighTag } from '../../dist/model/tags/live-value.js';
import { doubtAbout, followsRemote, troubleWith } from '../../dist/model/tags/pull-rule.js';
import { addedConflict, judgePush } from '../../dist/model/tags/push-rule.js';
import { newsOf, operandsOf } from '../../dist/model/tags/ref-changes.js';
import { handSetTag } from '../../dist/model/tags/ref-history.js';
import { planSync } from '../../dist/model/tags/sync-rule.js';
import { judgeMove, suspicionOf } from '../../dist/model/tags/tag-alarm.js';
import { isUnanimous, remoteValue } from '../../dist/model/tags/tag-facts.js';
import { faultsOn } from '../../dist/model/tags/tag-fault.js';
import { fileClaim } from '../../dist/model/tags/tag-rule.js';
import { REMOVED } from '../../dist/model/tags/tag-value.js';
import { range, ROUNDS, seeded } from '../support/random.js';

const valueOf = (word) => (word === '0' ? REMOVED : word[0]);
const valuesOf = (text = '') => text.split(' ').filter(Boolean).map(valueOf);
const shown = (value) => (value === REMOVED ? '0' : value);
const targetOf = (word) => (word === '0' ? null : { object: word, peeled: valueOf(word) });

function factsOf(story, { files = [], recorded, heard, ...more } = {}) {
  const [here, there] = [[], []];
  for (const [run, event] of story.split(' ').filter(Boolean).entries()) {
    const [how, word] = event.split(':');
    const step = {
      value: valueOf(word),
      object: targetOf(word)?.object ?? REMOVED,
      run,
      time: run,
    };
    const replaces = there.map(({ value }) => value);
    if (how === 'set') here.push({ ...step, how, byHand: true });
    else if (how === 'insist') here.push({ ...step, how: 'decided', byHand: true, replaces });
    else there.push({ ...step, how: how === 'got' ? 'fetch' : how });
    if (how === 'got') here.push({ ...step, how: 'fetch' });
  }
  const claim = (text, place) => ({
    ...fileClaim(valuesOf(text)),
    source: 'file',
    head: text,
    place,
  });
  return {
    name: 'v',
    kind: 'ordinary',
    here,
    there,
    files: files.map((text) =>
      claim(text.replace('stray', ''), /stray/.test(text) ? 'tag' : 'branch'),
    ),
    tagBranch: recorded && claim(recorded, 'tag-branch'),
    recorded: valuesOf(recorded),
    heard: heard && valueOf(heard),
    ...more,
  };
}

/** A comes before B, and B before C. X and Y are unrelated to all others. */
const descends = ([newer, older]) => newer <= 'C' && older >= 'A' && newer > older;

function weigh(story, { evidence, ...more } = {}, pushed) {
  const facts = factsOf(story, more);
  const logsTags = evidence?.logsTags ?? true;
  const descents = ancestryQuestions(facts, logsTags, pushed).filter(descends);
  return weighTag(facts, { logsTags, descents, ...evidence }, pushed);
}

const [FLOATING, FIXED, RETIRED] = ['floating', 'fixed', 'retired'].map((kind) => ({ kind }));
const UNLOGGED = { ...FLOATING, evidence: { logsTags: false } };

t.test("the remote's value", async (t) => {
  for (const [claim, story, more, expected] of [
    ['an answer counts over all else', 'got:A', { recorded: 'A B', heard: 'A' }, 'A'],
    ['the journal alone', 'got:A', {}, 'A'],
    ['the tag branch alone', '', { recorded: 'A B' }, 'B'],
    ['neither', 'set:A', {}, undefined],
    ['confirmed, and no line since', 'got:A', { recorded: 'A B', recordedWhenHeard: 2 }, 'A'],
    ['confirmed, and a line since', 'got:C', { recorded: 'A B', recordedWhenHeard: 1 }, 'B'],
    ['seen to follow all recorded values', 'got:A fetch:B fetch:A', { recorded: 'A B' }, 'A'],
    ['the tag branch has moved on from it', 'got:A', { recorded: 'A B' }, 'B'],
    ['not yet recorded', 'got:A fetch:C', { recorded: 'A B' }, 'C'],
  ]) {
    t.equal(remoteValue(factsOf(story, more)), expected, claim);
  }
});

t.test('what becomes of a tag that was set by hand', async (t) => {
  for (const [claim, story, expected] of [
    ['a fetched one was not set by hand', 'got:A', undefined],
    ['it starts fresh', 'got:A set:B', 'fresh'],
    ['a push publishes it', 'got:A set:B push:B', 'published'],
    ['a fetch of another commit overtakes it', 'got:A set:B fetch:C', 'overtaken'],
    ['our own look does not', 'got:A set:B asked:C', 'fresh'],
    ['nor a fetch from before', 'got:A fetch:C set:B', 'fresh'],
    ['nor another tag object for the commit that I had seen', 'got:A set:B fetch:A1', 'fresh'],
    ['nor a removal', 'got:A set:B fetch:0', 'fresh'],
    ['setting it again makes it fresh again', 'got:A set:B fetch:C set:B', 'fresh'],
  ]) {
    const { here, there } = factsOf(story);
    t.equal(handSetTag(here, there)?.fate, expected, claim);
  }
  const backdated = { value: 'B', how: 'set', byHand: true, run: 1, time: 1, order: 20 };
  const fetched = { value: 'C', how: 'fetch', run: 1, time: 9, order: 10 };
  t.equal(handSetTag([backdated], [fetched]).fate, 'fresh', 'an old date does not make it stale');
});

t.test('the live value', async (t) => {
  const seenOnBranch = { recordedWhenSet: ['A'], recordedWhenFetched: ['A', 'C'] };
  for (const [claim, story, more, expected] of [
    ['they move it', 'got:A fetch:B', {}, 'B'],
    ['I move it', 'got:A set:B', {}, 'B'],
    ['both move it', 'got:A set:B fetch:C', {}, 'B C'],
    ['they remove it', 'got:A fetch:0', {}, '0'],
    ['I tag it anew after that', 'got:A fetch:0 set:A1', {}, 'A'],
    ['I move on from what I had seen', 'got:A fetch:B set:C', {}, 'C'],
    ['I move aside from what I had seen', 'got:A fetch:B set:X', {}, 'B X'],
    ['I insist', 'got:A fetch:B insist:A', {}, 'A'],
    ['a tag file outranks a move back', 'got:A got:B set:A', { files: ['A B'] }, 'B'],
    ['the tag branch is newer than the journal', 'got:A', { recorded: 'A 0' }, '0'],
    ['a move that it has yet to record', 'got:A fetch:B', { recorded: 'A' }, 'B'],
    ['a move that it would reject', 'got:A got:B got:A', { recorded: 'A B' }, 'B'],
    ['a removed tag under a new object', 'got:A fetch:0 set:A1', { recorded: 'A 0' }, 'A'],
    [
      'under an older one',
      'got:A fetch:0 set:A1',
      { recorded: 'A 0', evidence: { olderObjects: ['A1'] } },
      '0',
    ],
    ['and without one', 'got:A fetch:0 set:A', { recorded: 'A 0' }, '0'],
    [
      'an older object that is back there',
      'got:A fetch:0 fetch:A1',
      { recorded: 'A 0', evidence: { olderObjects: ['A1'] } },
      '0',
    ],
    ['a retired name', 'got:A', RETIRED, '0'],
    ['a fixed name keeps its first value', 'got:A got:B', FIXED, 'A'],
    ['unless a tag file decides', 'got:A got:B', { ...FIXED, files: ['A B'] }, 'B'],
    ['but not that of a stray commit', 'got:A got:B', { ...FIXED, files: ['stray A B'] }, 'A'],
    ['an unpushed rival of a fixed value', 'set:B fetch:A', FIXED, 'A B'],
    ['a fresh floating tag', 'got:A set:X asked:B', FLOATING, 'X'],
    ['an overtaken one', 'got:A set:X fetch:B', FLOATING, 'B'],
    ['unless the remote has none left', 'got:A set:X fetch:B fetch:0', FLOATING, 'X'],
    ['but also if it goes back', 'got:A set:X fetch:B fetch:A', FLOATING, 'A'],
    [
      'overtaken on the tag branch',
      'got:A set:X',
      { ...FLOATING, recorded: 'A C', evidence: seenOnBranch },
      'C',
    ],
    ['with no logs, the descendant', 'set:C fetch:B', UNLOGGED, 'C'],
    ['with no logs and no descendant', 'set:X fetch:B', UNLOGGED, 'B X'],
  ]) {
    t.equal(weigh(story, more).live.map(shown).join(' '), expected, claim);
  }
});

t.test('a push', async (t) => {
  for (const [claim, story, more, from, to, expected] of [
    ['of what is there', 'got:A', RETIRED, 'A', 'A', 'keeps'],
    ['of a new tag', 'set:A', {}, '0', 'A', 'creates'],
    ['of my move', 'got:A set:B', {}, 'A', 'B', 'moves'],
    ['of another tag object', 'got:A set:A1', {}, 'A', 'A1', 'retags'],
    ['of an old value', 'got:A asked:B', {}, 'B', 'A', 'obsolete'],
    ['of a removed tag', 'got:A asked:0', {}, '0', 'A', 'removed'],
    ['of a tag that both have set', 'set:A asked:B', {}, 'B', 'A', 'conflict'],
    ['of a retired name', 'set:A', RETIRED, '0', 'A', 'retired'],
    ['that deletes a retired name', 'asked:A', RETIRED, 'A', '0', 'deletes'],
    ['of a name like a ref', 'set:A', { name: 'refs/x' }, '0', 'A', 'lookalike'],
    ['that deletes such a name', 'got:A', { name: 'HEAD' }, 'A', '0', 'deletes'],
    ['that moves a fixed tag', 'got:A set:B', FIXED, 'A', 'B', 'fixed'],
    ['that deletes one', 'got:A', FIXED, 'A', '0', 'fixed'],
    ['that reuses one', 'got:A asked:0 set:B', FIXED, '0', 'B', 'fixed'],
    ['that puts one back', 'got:A asked:0', FIXED, '0', 'A', 'creates'],
    ['that deletes what I have fetched', 'got:A fetch:B', {}, 'B', '0', 'deletes'],
    ['that deletes what I never saw', 'got:A asked:B', {}, 'B', '0', 'unseen'],
    ['unless I have its commit', 'got:A asked:B', { hasCommit: true }, 'B', '0', 'deletes'],
    ['or it floats', 'got:A asked:B', FLOATING, 'B', '0', 'deletes'],
    ['or the tag branch says so', 'asked:B', { recorded: 'B 0' }, 'B', '0', 'deletes'],
    ['of a new commit to a floating name', 'asked:B', FLOATING, 'B', 'X', 'moves'],
    ['of an ancestor to one', 'asked:B', FLOATING, 'B', 'A', 'obsolete'],
    ['of a forgotten floating tag', 'got:A set:X fetch:B', FLOATING, 'B', 'X', 'obsolete'],
  ]) {
    const push = { name: more.name ?? 'v', from: targetOf(from), to: targetOf(to) };
    const verdict = judgePush(push, weigh(story, more, push.to?.peeled), more.hasCommit ?? false);
    t.equal(verdict.reason ?? verdict, expected, claim);
  }
});

t.test('a push of tag files', async (t) => {
  for (const [claim, before, after, expected] of [
    ['that adds a conflict', ['A'], ['A', 'B'], 'B'],
    ['that moves a tag', ['A'], ['A', 'A B'], undefined],
    ['that leaves a conflict as it is', ['A', 'B'], ['A', 'B'], undefined],
    ['that widens one', ['A', 'C'], ['A', 'C', 'B'], 'B'],
  ]) {
    const [then, now] = [before, after].map((files) => weigh('', { files }));
    t.equal(addedConflict(then, now, new Set(['B']))?.held.value, expected, claim);
  }
});

t.test('what tags check finds', async (t) => {
  for (const [claim, story, more, expected] of [
    ['nothing where all agree', 'got:A', { files: ['A'] }, []],
    [
      'an old value on each side',
      'got:A',
      { files: ['A B'] },
      ['local obsolete', 'remote obsolete'],
    ],
    ['a removed tag', 'got:A fetch:0', {}, ['local removed']],
    ['a conflict, once', 'set:A fetch:B', {}, ['local conflict']],
    ['a retired name', 'got:A', RETIRED, ['local retired', 'remote retired']],
    ['no fault in a remote that lacks the tag', 'got:A fetch:0 set:B', {}, []],
    ['nor in one that waits for a floating tag', 'got:A set:B', FLOATING, []],
  ]) {
    const faults = faultsOn(['local', 'remote'], weigh(story, more));
    t.strictSame(
      faults.map(({ held, reason }) => `${held.source} ${reason}`),
      expected,
      claim,
    );
  }
});

t.test('what gives cause for an alarm', async (t) => {
  for (const [claim, story, more, expected] of [
    ['not a retired name', 'got:A fetch:B', RETIRED, undefined],
    ['a fixed tag that has moved', 'got:A fetch:B', FIXED, 'fixed'],
    ['or gone', 'got:A fetch:0', FIXED, 'fixed'],
    [
      'not one whose decided move is yet to be pushed',
      'got:A',
      { ...FIXED, files: ['A B'] },
      undefined,
    ],
    ['a removed tag that is back', 'got:A fetch:0 fetch:A', {}, 'returned'],
    ['not under a new tag object', 'got:A fetch:0 fetch:A1', {}, undefined],
    ['nor if I put it back', 'got:A fetch:0 push:A', {}, undefined],
    ['nor if it floats', 'got:A fetch:0 fetch:A', FLOATING, undefined],
    ['nor if a file has the removal', 'got:A fetch:0 fetch:A', { files: ['A 0'] }, undefined],
    ['a move', 'got:A fetch:B fetch:C', {}, 'move from B,A'],
    ['not my own', 'got:A set:B push:B', {}, undefined],
    ["nor one that a branch's file has", 'got:A fetch:B', { files: ['A B'] }, undefined],
    [
      "one that only a stray commit's file has",
      'got:A fetch:B',
      { files: ['stray A B'] },
      'move from A',
    ],
    ['one that only the tag branch shows', 'got:B', { recorded: 'A B' }, 'move from A'],
    ['not in a hook', 'got:B', { recorded: 'A B', onlyHeld: true }, undefined],
    ['nor once the team has accepted it', 'got:B', { recorded: 'A B B' }, undefined],
    ['a warning if such a tag floats', 'got:B', { ...FLOATING, recorded: 'A B' }, 'warning from A'],
    ['but not if I saw it move', 'got:A fetch:B', { ...FLOATING, recorded: 'A B' }, 'move from A'],
  ]) {
    const found = suspicionOf(factsOf(story, more), more.onlyHeld ?? false);
    const move = found?.from && `${found.unseen ? 'warning' : 'move'} from ${found.from}`;
    t.equal(move ?? found?.kind, expected, claim);
  }
});

t.test('a move from A to X', async (t) => {
  for (const [claim, onBranch, isComplete, beyondCut, noted, expected] of [
    ['is stray if only A is on a branch', 'A', true, '', undefined, 'A'],
    ['is harmless if X is on one', 'AX', false, '', 'A', null],
    ['or neither is', '', true, '', undefined, null],
    ['or it once was', 'A', true, '', null, null],
    ['or X may be on one beyond the cut', 'A', true, 'X', undefined, null],
    ['stays stray while the remote is silent', '', false, '', 'A', 'A'],
    ['or else is in doubt', 'A', false, '', undefined, undefined],
  ]) {
    const reach = { onBranch: new Set(onBranch), isComplete, beyondCut: new Set(beyondCut) };
    t.equal(judgeMove({ from: ['A'], now: 'X' }, reach, noted), expected, claim);
  }
});

t.test('after a pull, the remote is asked', async (t) => {
  const tracked = { isPull: true, hasTrackingRef: true, wasFetched: true, isOffered: false };
  const untracked = { isPull: true, isOffered: false };
  const fetchedFromSomewhere = { here: factsOf('got:A').here };
  for (const [claim, story, more, trace, expected] of [
    ['not if all is as it was', 'got:A', {}, tracked, undefined],
    ['if the tracking ref is gone', 'got:A', {}, { ...tracked, hasTrackingRef: false }, 'gone'],
    ['or FETCH_HEAD lacks the tag', 'got:A', {}, { ...tracked, wasFetched: false }, 'gone'],
    [
      'unless its removal is known',
      'got:A asked:0',
      {},
      { ...tracked, wasFetched: false },
      undefined,
    ],
    ["if I set it to the remote's value", 'got:A set:A', {}, tracked, 'copied'],
    ['but not after a mere merge', 'got:A set:A', {}, { ...tracked, isPull: false }, undefined],
    ['if nothing says where it came from', '', fetchedFromSomewhere, untracked, 'unplaced'],
    ['if the tag branch has news', 'got:A', { recorded: 'A B' }, untracked, 'recorded 2'],
    ['but only once', 'got:A', { recorded: 'A B', recordedWhenHeard: 2 }, untracked, undefined],
    ['if we may have pushed it', 'set:A', {}, { ...untracked, isOffered: true }, 'offered'],
  ]) {
    t.equal(doubtAbout(factsOf(story, more), trace), expected, claim);
  }
});

t.test('after a pull, a tag follows or is told of', async (t) => {
  for (const [claim, story, more, own, follows, trouble] of [
    ['an ordinary one is told of', 'got:A fetch:B', {}, 'A', false, 'A,B'],
    ['so is a conflict', 'set:B fetch:A', {}, 'B', false, 'A,B'],
    ['an unpushed move is no trouble', 'got:A set:B', {}, 'B', false, undefined],
    ['a floating one follows', 'got:A fetch:B', FLOATING, 'A', true, 'A,B'],
    ['also to a newer tag object', 'got:A1 fetch:A2', FLOATING, 'A1', true, undefined],
    ['but not while it is fresh', 'got:A set:X asked:B', FLOATING, 'X', false, undefined],
  ]) {
    const tag = weigh(story, more);
    t.strictSame([followsRemote(tag, targetOf(own)), troubleWith(tag)], [follows, trouble], claim);
  }
});

t.test('tags sync', async (t) => {
  const accepts = (word) => ({ takes: valueOf(word), accepts: true });
  for (const [claim, story, heard, suspicion, isNamed, expected] of [
    [
      'takes the live value',
      'got:A asked:B',
      'B',
      undefined,
      false,
      { takes: 'B', accepts: false },
    ],
    ['skips a conflict', 'set:A asked:B', 'B', undefined, false, { skips: 'conflict' }],
    ['and an alarm', 'got:A asked:B', 'B', 'alarm', false, { skips: 'alarm' }],
    ["takes the remote's for a named tag", 'set:A asked:B', 'B', undefined, true, accepts('B')],
    ['also a removal under an alarm', 'got:A asked:0', '0', 'alarm', true, accepts('0')],
    ['but not under a doubt', 'got:A asked:0', '0', 'doubtful', true, { skips: 'doubtful' }],
  ]) {
    t.strictSame(planSync(weigh(story, { heard }), suspicion, isNamed), expected, claim);
  }
});

t.test('the operands of a pull', async (t) => {
  for (const [command, expected] of [
    ['pull -X theirs', []],
    ['pull -Xtheirs origin', ['origin']],
    ['pull -sours origin main', ['origin', 'main']],
    ['pull -qs ort -X ours fork main', ['fork', 'main']],
    ['pull --strategy-option theirs --cleanup strip -j 4', []],
    ['pull --strategy=ort origin', ['origin']],
    ['fetch --depth 5 --upload-pack pack -o word origin', ['origin']],
    ['pull --rebase (finish)', []],
  ]) {
    t.strictSame(operandsOf(command), expected, command);
  }
});

t.test('on random stories', async (t) => {
  const events = ['got', 'set', 'fetch', 'asked', 'insist'];
  const everyDescent = [...'ABC'].flatMap((a) => [...'ABC'].map((b) => [a, b])).filter(descends);
  const wrong = { shortcut: [], questions: [] };
  for (const seed of range(3000 * ROUNDS)) {
    const random = seeded(seed);
    const values = (most) => range(1 + random.below(most)).map(() => random.pick([...'ABCX0']));
    const story = values(5)
      .map((value) => `${random.pick(events)}:${value}`)
      .join(' ');
    const facts = factsOf(story, {
      kind: random.pick(['ordinary', 'floating', 'fixed']),
      files: range(random.below(3)).map(() => values(3).join(' ')),
      recorded: random.chance(0.4) ? values(3).join(' ') : undefined,
    });
    const [logsTags, pushed] = [random.chance(0.7), random.pick([undefined, undefined, 'B'])];
    const asked = ancestryQuestions(facts, logsTags, pushed).filter(descends);
    const [tag, fully] = [asked, everyDescent].map((descents) =>
      weighTag(facts, { logsTags, descents }, pushed),
    );
    if (tag.live.join() !== fully.live.join()) wrong.questions.push(seed);
    const isChecked = pushed === undefined && tag.claims.length > 0 && isUnanimous(facts);
    if (isChecked && faultsOn(['local', 'remote'], tag).length > 0) wrong.shortcut.push(seed);
  }
  t.strictSame(wrong.shortcut, [], 'a tag whose sources all agree has no fault');
  t.strictSame(
    wrong.questions,
    [],
    'no answer about ancestry matters but those that are asked for',
  );
});

t.test("the first release's place in a reftable's log, which left out tag objects", async (t) => {
  const [none, annotated, moved, later] = ['0', 'a', 'b', 'c'].map((digit) => digit.repeat(40));
  const entry = (before, after) => ({ before, after, who: 'Bob', time: 7, message: 'tag' });
  const read = [entry(none, annotated), entry(annotated, moved)];
  const state = { object: moved, cursor: '1 00000000-bbbbbbbb-7' };
  const newIn = (log) => newsOf(state, [log], log.at(-1).after).changes.map(({ object }) => object);
  t.strictSame(newIn(read), [], 'what came before it in that second is no news');
  t.strictSame(newIn([...read, entry(moved, later)]), [later], 'what came after it is');
});
