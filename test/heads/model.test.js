// The rules for heads: each table row by row, and the walks against naive versions on random graphs.
import t from 'tap';
import { stepsFor } from '../../dist/model/heads/advice.js';
import * as logs from '../../dist/model/heads/branch-logs.js';
import * as dropped from '../../dist/model/heads/dropped.js';
import { decideNews, isNoNews, NEWS_TABLE, restoredBy } from '../../dist/model/heads/head-news.js';
import { descendantsWithin, runsOf } from '../../dist/model/heads/heads.js';
import { dropsAmong, remedyFor, removalsBefore } from '../../dist/model/heads/push-rule.js';
import { afterSighting, withSightings } from '../../dist/model/heads/sightings.js';
import { ancestorSets, randomGraph, range, ROUNDS, seeded } from '../support/random.js';

/** Each row is a name, how its case differs from the usual one, and the result. */
function table(title, rule, usual, rows) {
  t.test(title, async (t) => {
    for (const [name, differences, expected] of rows) {
      t.strictSame(rule({ ...usual, ...differences }), expected, name);
    }
  });
}

/** A reflog that starts at `a`, from pairs of a new value and a message. */
function reflog(...steps) {
  return steps.map(([after, message], time) => {
    return { before: steps[time - 1]?.[0] ?? 'a', after, message, time };
  });
}

/** From `'c:b b:a'`, the newest first. */
function graph(text) {
  const commits = text.split(' ').map((commit) => commit.split(':'));
  return new Map(commits.map(([id, ...parents]) => [id, { time: 0, parents }]));
}

const move = (before, after, by) => ({ before, after, by, time: 0 });
const change = (id, differences) => ({
  ...{ id, stamp: 'stamp', message: 'title\n', authorIsMe: true, committerIsMe: true },
  ...differences,
});
const SAME = new Map(Object.entries({ old: 'p', new: 'p', copy: 'p' }));
const OTHER = new Map(Object.entries({ old: 'p', new: 'q', copy: 'p' }));

table(
  'the kinds of force-push',
  ({ old, added, patches }) => {
    const loss = dropped.lossOf([change('old', old)], added ? [change('new', added)] : [], patches);
    return dropped.kindOf({ lost: loss.lost.length, mine: loss.mine.length });
  },
  { old: {}, added: { stamp: 'another' }, patches: OTHER },
  [
    ['a rebase', { added: {}, patches: SAME }, 'rebased'],
    ['a reworded message', { patches: SAME }, 'rebased'],
    ["a purge of someone else's commit", { old: { authorIsMe: false } }, 'lost'],
    ['an edit of mine', { added: {} }, 'lost'],
    ['a push over mine, or a squash', {}, 'lost-mine'],
    ['a rewind over mine', { added: null }, 'lost-mine'],
    ['a rebase that cannot be compared', { added: {}, patches: null }, 'lost'],
    ['an empty commit that was rebased', { added: {}, patches: new Map() }, 'rebased'],
    ['an empty commit, and another in its place', { patches: new Map() }, 'lost-mine'],
  ],
);

table(
  "a rebase's copies",
  ({ own, picked, theirs, patches }) => {
    const suspects = dropped.suspectedCopies(
      [change('copy', own)],
      [change('old')],
      new Set(picked),
    );
    return [...dropped.confirmedCopies(suspects, theirs, patches)];
  },
  { own: {}, picked: [], theirs: [], patches: SAME },
  [
    ['the same stamp and patch', {}, [['copy', ['old']]]],
    ['another stamp', { own: { stamp: 'another' } }, []],
    ['another committer', { own: { committerIsMe: false } }, []],
    ['a cherry-pick', { picked: ['title'] }, []],
    ['another patch', { patches: new Map([...SAME, ['copy', 'q']]) }, []],
    ['the remote has it too', { theirs: [change('new')] }, []],
    ['the remote has edited it', { theirs: [change('new')], patches: OTHER }, [['copy', ['old']]]],
    [
      'the remote has reworded it',
      { theirs: [change('new', { message: '' })] },
      [['copy', ['old']]],
    ],
  ],
);

table(
  'what --keep has kept',
  ({ ours, copies, kept }) => {
    const held = { ids: [...graph(ours).keys()], copies: new Map(copies), ours: graph(ours) };
    return dropped.withoutKept(held, 'tip', new Set(kept));
  },
  { copies: [], kept: ['old'] },
  [
    ['a copy', { ours: 'copy:tip', copies: [['copy', ['old']]] }, []],
    ['a copy of another commit', { ours: 'copy:tip', copies: [['copy', ['key']]] }, ['copy']],
    ['commits that could stay in place', { ours: 'next:old old:tip', kept: ['old', 'next'] }, []],
    ['the original, after an undo', { ours: 'old:key key:tip' }, ['old', 'key']],
  ],
);

table('the advice', (head) => stepsFor(head).join(' '), { relation: 'diverged', followed: true }, [
  ['a plain divergence', {}, 'join'],
  ['newer commits', { relation: 'ahead' }, 'update'],
  ['a force-push', { forcePushed: true }, 'onto'],
  ['shared patches', { hasTwins: true }, 'look rebase'],
  ['a remote that is not followed', { followed: false }, 'look join'],
  ['its force-push', { followed: false, forcePushed: true }, 'look'],
  ['removed commits', { holdsRemoved: true, forcePushed: true }, 'look onto'],
  ['a name used again', { mayBeDeleted: true, relation: 'ahead' }, 'look prune update'],
  ['a retired commit', { holdsRetired: true }, 'look'],
]);

table(
  'the remedy for a push',
  remedyFor,
  { isBranch: true, hasSay: true, fetched: true, unfetched: false },
  [
    ['a fetched force-push', {}, 'update'],
    ['an unfetched one', { fetched: false, unfetched: true }, 'rebase'],
    ['both', { unfetched: true }, 'look'],
    ['my own', { fetched: false }, 'look'],
    ['a tag', { isBranch: false }, 'look'],
    ['a deploy remote', { hasSay: false }, 'look'],
  ],
);

table(
  'what a push drops',
  ({ old, patches, hasReflog }) =>
    dropsAmong([change('old', old)], [change('new')], patches, hasReflog),
  { old: {}, patches: OTHER, hasReflog: true },
  [
    ['a commit that my branch never had', {}, ['old']],
    ['one whose patch I push', { patches: SAME }, []],
    ['my own, with no reflog', { hasReflog: false }, []],
    ["someone else's, with no reflog", { hasReflog: false, old: { authorIsMe: false } }, ['old']],
  ],
);

const AMENDED = reflog(['b', 'commit: b'], ['c', 'commit (amend): c']);

table(
  "a remote branch's former tips",
  ({ moves, isTrusted, ...push }) =>
    Object.entries(removalsBefore({ ...push, remoteLog: { moves, isTrusted } })).flatMap(
      ([how, found]) => found.map(({ before }) => `${how} ${before}`),
    ),
  { localId: 'd', remoteId: 'c', lastSeen: 'c', moves: [], isTrusted: true, branchLog: AMENDED },
  [
    ['a forced fetch', { moves: [move('b', 'c', 'forced-fetch')] }, ['fetched b']],
    ['a plain fetch', { moves: [move('b', 'c', 'fetch')] }, []],
    ['a move that only the push shows', { lastSeen: 'b' }, ['unfetched b']],
    ['a tracking ref that was set by hand', { lastSeen: 'b', isTrusted: false }, []],
    ['my amend', { moves: [move('b', 'c', 'push')] }, ['own b']],
    ['going back on it', { moves: [move('b', 'c', 'push')], localId: 'b' }, []],
    ['a push that took another back', { moves: [move('c', 'b', 'push')] }, []],
  ],
);

table(
  'the moves that may have dropped commits',
  ({ moves, branchLog }) => logs.valuesBefore(logs.possibleRemovals(moves, branchLog)),
  { moves: [move('b', 'c', 'push')], branchLog: AMENDED },
  [
    ['a push after an amend', {}, ['b']],
    ['a push after a commit', { branchLog: reflog(['b', 'commit: b'], ['c', 'commit: c']) }, []],
    [
      'after a rebase onto it',
      { branchLog: reflog(['c', 'pull (finish): refs/heads/x onto b']) },
      [],
    ],
    ['a push of unknown origin', { branchLog: [] }, ['b']],
    ['one that I undid', { moves: [move('b', 'c', 'push'), move('c', 'b', 'push')] }, ['c']],
    ['fetches', { moves: [move('a', 'b', 'fetch'), move('b', 'c', 'forced-fetch')] }, ['b']],
  ],
);

table(
  'what my pushes of other commits have replaced',
  ({ moves, time }) => logs.valuesBefore(logs.ownReplacements(moves, new Map([['c', { time }]]))),
  { moves: [move('a', 'b', 'push'), move('b', 'c', 'push')], time: 1 },
  [
    ['a rewrite on another branch', {}, ['b']],
    [
      'not my commit, if I undid my push',
      { moves: [move('c', 'b', 'push'), move('b', 'c', 'push')] },
      [],
    ],
    ['nor if I undid one over unfetched commits', { time: -1 }, ['a']],
  ],
);

table(
  'which moves speak for a remote',
  (logging) => {
    const messages = [
      'pull: forced-update',
      'update by push',
      'fetch: fast-forward',
      'set by hand',
    ];
    const steps = [...messages, 'fetch: forced-update'].map((message, i) => [`${i + 1}`, message]);
    return logs
      .remoteLogOf(reflog(...steps), logging)
      .moves.map(({ before, by }) => `${before} ${by}`);
  },
  { pushesCount: true, logsForce: true },
  [
    ['fetches and pushes', {}, ['a forced-fetch', '1 push', '2 fetch']],
    ['not a push that went elsewhere', { pushesCount: false }, ['a forced-fetch']],
    [
      'where Git logs no force',
      { logsForce: false },
      ['a forced-fetch', '1 push', '2 forced-fetch'],
    ],
  ],
);

table(
  'a namesake that may be deleted',
  ({ start, moved }) =>
    logs.predatesBranch(moved === null ? [] : [{ time: moved }], 'fix', [
      { message: start, time: 5 },
    ]),
  { start: 'branch: Created from HEAD', moved: 1 },
  [
    ['it moved before my branch began', {}, true],
    ['it has not moved since the clone', { moved: null }, true],
    ['my branch was begun again', { start: 'branch: Reset to main' }, true],
    ['it has moved since', { moved: 9 }, false],
    ['my branch began from it', { start: 'branch: Created from origin/fix' }, false],
    ['my branch came with the clone', { start: 'clone: from there' }, false],
  ],
);

table(
  'the values that a branch took from a pull request',
  ({ message }) =>
    logs
      .pulledValues(reflog(['b', message]), 'refs/pull/7/head')
      .map(({ id, isMerge }) => [id, isMerge]),
  {},
  [
    ['its checkout', { message: 'fetch origin pull/7/head:pr: storing ref' }, [['b', false]]],
    ['a fast-forward', { message: 'pull -q: Fast-forward' }, [['b', false]]],
    ['a merge', { message: "pull: Merge made by the 'ort' strategy." }, [['b', true]]],
    ['a rebase', { message: 'pull --rebase (finish): refs/heads/pr onto c' }, [['c', false]]],
    ['not a pull of something else', { message: 'pull origin main: Fast-forward' }, []],
  ],
);

const DAY = 86_400;
const sighting = (how, id, time = 0) => ({ how, id, time });

table(
  'what the library has seen',
  ({ before, id, time, holdsOffer }) =>
    afterSighting(before, { id, time }, holdsOffer).map(({ how, id }) => `${how} ${id}`),
  { before: [sighting('seen', 'a'), sighting('offered', 'b')], time: 1, holdsOffer: true },
  [
    ['no move', { id: 'a', holdsOffer: false }, ['seen a', 'offered b']],
    ['my push', { id: 'b' }, ['seen a', 'pushed b']],
    ['my push and more', { id: 'c' }, ['seen a', 'pushed b', 'seen c']],
    ['another push', { id: 'c', holdsOffer: false }, ['seen a', 'seen c']],
    ['an old move is forgotten', { id: 'c', time: 100 * DAY }, ['pushed b', 'seen c']],
  ],
);

table(
  'sightings in place of a reflog',
  ({ ref, log }) => {
    const sightings = [sighting('seen', 'a'), sighting('pushed', 'b'), sighting('seen', 'c', 9)];
    return withSightings(ref, log, sightings).map(({ after, message }) => `${after} ${message}`);
  },
  { ref: 'refs/remotes/origin/main', log: [] },
  [
    ['no reflog', {}, ['b update by push', 'c seen: forced-update']],
    ['what Git logged counts', { log: reflog(['b', 'x']) }, ['b x', 'c seen: forced-update']],
    ['my branch', { ref: 'refs/heads/main' }, ['a seen', 'b seen', 'c seen']],
    ['my branch, with a reflog', { ref: 'refs/heads/main', log: reflog(['b', 'x']) }, ['b x']],
  ],
);

table(
  'what is no news at a glance',
  ({ event, ...member }) => isNoNews(member, event),
  { event: 'commit', position: 'diverged', upstream: null },
  [
    ['an untold head', {}, false],
    ['my own commit', { position: 'same', wasForced: true }, true],
    ['a forced fetch', { position: 'behind', wasForced: true, told: 'apart' }, false],
    ['one that was told', { wasForced: true, told: 'forced' }, true],
    ['but a merge may undo it', { wasForced: true, told: 'forced', event: 'merge' }, false],
    ['a tip behind', { position: 'behind' }, true],
    ['an ignored upstream', { upstream: 'namesake', ignored: true }, true],
    ["a topic's base", { upstream: 'base' }, true],
    ['the upstream, on a switch', { upstream: 'namesake', event: 'switch' }, true],
    ['told as ahead, and now apart', { told: 'ahead' }, false],
    ['told as apart', { told: 'apart' }, true],
  ],
);

table(
  'what has brought dropped commits back',
  ({ ours, ...rest }) => restoredBy({ ...rest, ours: graph(ours), at: ours[0] }),
  { event: 'merge', branchLog: [], tip: 'tip', ids: ['k'], copies: new Map() },
  [
    ['a merge of the new tip', { ours: 'm:k:tip k:a' }, 'm'],
    ['a merge of an old branch', { ours: 'm:tip:k k:a' }, 'm'],
    ['a merge of something else', { ours: 'm:k:x x:a k:a' }, undefined],
    ['a fast-forward', { ours: 'k:a', branchLog: reflog(['k', 'merge old: Fast-forward']) }, 'k@0'],
    ['a rebase', { ours: 'k:tip', event: 'rebase', copies: new Map([['k', ['old']]]) }, 'k'],
    ['not a commit', { ours: 'm:k:tip k:a', event: 'commit' }, undefined],
  ],
);

t.test('each row of the table of news', async (t) => {
  const untold = { event: 'merge', relation: 'diverged', followed: true, upstream: null };
  const cases = [
    [{ relation: 'rewritten' }, 'settle'],
    [{ forced: 'fetched', told: true, restored: true }, 'tell'],
    [{ forced: 'fetched', told: true }, 'settle'],
    [{ followed: false, stayedApart: true }, 'settle'],
    [{ event: 'switch', upstream: 'base', forced: 'fetched' }, 'tell'],
    [{ event: 'switch', upstream: 'namesake' }, 'wait'],
    [{ upstream: 'base' }, 'wait'],
    [{ event: 'switch', relation: 'ahead', followed: false }, 'wait'],
    [{ event: 'switch', relation: 'ahead' }, 'tell'],
  ];
  NEWS_TABLE.forEach((row, i) => {
    const situation = { ...untold, ...cases[i][0] };
    const applied = NEWS_TABLE.find(({ applies }) => applies(situation));
    t.strictSame([applied.when, decideNews(situation)], [row.when, cases[i][1]], row.when);
  });
});

t.test('walks within a range, against naive versions', async (t) => {
  const faults = { departures: [], dropped: [], descendants: [], runs: [] };
  for (const seed of range(100 * ROUNDS)) {
    const random = seeded(seed);
    const parents = randomGraph(random, 25);
    const ancestors = ancestorSets(parents);
    const has = (tip, id) => ancestors[tip].has(Number(id));
    const excluded = random.below(25);
    const ids = range(25)
      .filter((id) => !has(excluded, id))
      .map(String)
      .reverse();
    const within = new Map(ids.map((id) => [id, { time: 0, parents: parents[id].map(String) }]));
    const some = () => range(3).map(() => String(random.below(25)));
    const compare = (rule, found, isWanted) => {
      if (String([...found].sort()) !== String(ids.filter(isWanted).sort()))
        faults[rule].push(seed);
    };

    const departures = some().map((before) => ({ before }));
    const last = logs.lastDepartures(departures, within);
    const isRight = (id) => last.get(id) === departures.find(({ before }) => has(before, id));
    compare('departures', ids, isRight);
    const moves = range(3).map(() => move(...some()));
    const isDropped = (id) => moves.some(({ before, after }) => has(before, id) && !has(after, id));
    compare('dropped', logs.droppedBy(moves, within), isDropped);
    const roots = some().filter((id) => within.has(id));
    compare('descendants', descendantsWithin(within, roots), (id) =>
      roots.some((root) => has(id, root)),
    );
    const chosen = ids.filter(() => random.chance(0.7));
    const runs = runsOf(chosen, within);
    compare('runs', chosen, (id) => runs.some((run) => has(id, run[0]) && has(run.at(-1), id)));
  }
  t.strictSame(faults.departures, [], 'a commit left by the newest move from a descendant');
  t.strictSame(faults.dropped, [], 'a move drops what its start has and its end lacks');
  t.strictSame(faults.descendants, [], 'descendants are those that have a root');
  t.strictSame(faults.runs, [], 'first::last of each run selects the commits, and no other');
});
