// The rules for heads, against naive versions on random graphs.
import t from 'tap';
import { lastDepartures, remoteLogOf } from '../../dist/model/heads/branch-logs.js';
import { decideNews, NEWS_TABLE } from '../../dist/model/heads/head-news.js';
import { ancestorSets, randomGraph, range, ROUNDS, seeded } from '../support/random.js';

/** `::tips - ::excluded` of a random graph, with ids as strings. */
function randomCase(seed) {
  const random = seeded(seed);
  const parents = randomGraph(random, 25);
  const ancestors = ancestorSets(parents);
  const rangeOf = (tips, excluded) =>
    new Map(
      range(25)
        .filter((id) => tips.some((tip) => ancestors[tip].has(id)) && !ancestors[excluded].has(id))
        .map((id) => [String(id), { time: 0, parents: parents[id].map(String) }]),
    );
  return { random, ancestors, rangeOf };
}

t.test('a commit left by the newest move that started from a descendant', async (t) => {
  for (const seed of range(100 * ROUNDS)) {
    const { random, ancestors, rangeOf } = randomCase(seed);
    const tips = range(4).map(() => random.below(25));
    const departures = tips.map((tip) => ({ before: String(tip) }));
    const former = rangeOf(tips, random.below(25));
    const found = lastDepartures(departures, former);
    const naive = (id) => departures.find(({ before }) => ancestors[before].has(+id));
    if (found.size !== former.size || [...found].some(([id, move]) => move !== naive(id))) {
      return t.fail(`seed ${seed}`);
    }
  }
  t.pass();
});

t.test('only fetches and pushes speak for a remote', async (t) => {
  const log = [
    'pull --rebase: forced-update',
    'update by push',
    'fetch: fast-forward',
    'set by hand',
    'fetch: forced-update',
    'fetch origin: fast-forward',
  ].map((message, i) => ({ before: `${i + 1}`, after: `${i + 2}`, message }));
  const moves = (pushesCount) =>
    remoteLogOf(log, { pushesCount, logsForce: true }).moves.map(
      ({ before, by }) => `${before} ${by}`,
    );
  t.same(moves(true), ['1 forced-fetch', '2 push', '3 fetch', '6 fetch']);
  t.same(moves(false), ['1 forced-fetch', '6 fetch']);
});

t.test('each row of the table of news', async (t) => {
  const untold = {
    event: 'merge',
    relation: 'diverged',
    followed: true,
    upstream: null,
    forced: null,
    restored: false,
    told: false,
    stayedApart: false,
  };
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
  ].map(([differences, action]) => [{ ...untold, ...differences }, action]);
  t.same(
    cases.map(([situation]) => [
      NEWS_TABLE.findIndex((row) => row.applies(situation)),
      decideNews(situation),
    ]),
    cases.map(([, action], row) => [row, action]),
  );
  t.equal(cases.length, NEWS_TABLE.length);
});
