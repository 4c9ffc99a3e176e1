// The library as isomorphic-git's users have it: a clone wholly on memfs, of a private HTTP remote.
import * as git from 'isomorphic-git';
import nodeHttp from 'isomorphic-git/http/node';
import { memfs } from 'memfs';
import t from 'tap';
import { openRepository, prePushCheck } from 'git-amalgam';
import { serveOverHttp } from '../support/http.js';
import { NEEDS_OLD_FORMATS, team } from '../support/sandbox.js';

const password = 'secret';
const server = await serveOverHttp(t, { password });
const onAuth = () => ({ username: 'mem', password });
const tagged = (ann, { A }) => ann.git('tag', '-am', 'first', 'v1', A);

async function cloneInMemory(flags = {}) {
  const setup = team(tagged);
  const { fs } = memfs();
  const place = { fs, dir: '/clone', http: nodeHttp, onAuth };
  await git.clone({ ...place, url: server.url(setup.remote), ...flags });
  await git.setConfig({ ...place, path: 'user.name', value: 'Mem' });
  server.takeRequests();
  const open = (options) => openRepository({ fs, dir: '/clone', ...options });
  return { ...setup, place, open, api: await openRepository(place) };
}

async function verdictOfPush(place, api, ref, options) {
  let verdict;
  const onPrePush = prePushCheck(api, { ...options, onVerdict: (given) => (verdict = given) });
  await git.push({ ...place, ref, force: true, onPrePush }).catch((error) => {
    if (error.code !== 'UserCanceledError') throw error;
  });
  return verdict;
}

t.test('a removed tag does not come back', NEEDS_OLD_FORMATS, async (t) => {
  const { remote, ann, place, api, open, C } = await cloneInMemory();
  ann.sh('git amalgam tags remove v1; git push -q origin main :v1');
  const removed = { ok: false, incomplete: null, refusals: [{ name: 'v1', reason: 'removed' }] };
  t.hasStrict(await verdictOfPush(place, api, 'v1'), removed, 'its push is refused');
  t.hasStrict(
    await verdictOfPush(place, await open(), 'v1', { onAuth }),
    removed,
    "with the check's own login too",
  );
  await git.tag({ ...place, ref: 'v2', object: C });
  t.hasStrict(
    await verdictOfPush(place, api, 'v2'),
    { ok: true, incomplete: null },
    'a new tag passes',
  );
  t.strictSame([remote.id('v1'), remote.id('v2')], [null, C], 'and only that arrives');
});

t.test('a tag that has moved is not put back', NEEDS_OLD_FORMATS, async (t) => {
  const { remote, ann, place, api, A, B } = await cloneInMemory();
  await api.checkTags();
  ann.sh(`git tag -f v1 ${B}; git push -q origin +v1`);
  const obsolete = { reason: 'obsolete', held: { id: A }, others: [{ id: B }] };
  t.hasStrict(await verdictOfPush(place, api, 'v1'), { refusals: [obsolete] }, 'it is refused');
  t.equal(remote.id('v1'), B, 'and the remote keeps the new value');
});

t.test('one that plain Git has deleted stays deleted', NEEDS_OLD_FORMATS, async (t) => {
  const { remote, place, api, A } = await cloneInMemory();
  await api.checkTags();
  remote.git('tag', '-d', 'v1');
  t.hasStrict(
    await verdictOfPush(place, api, 'v1'),
    { ok: false, refusals: [{ reason: 'removed' }] },
    'its push is refused',
  );
  t.hasStrict(
    await api.checkPush({ remote: 'origin', tags: ['v1'] }),
    { ok: false },
    'by checkPush too',
  );
  t.hasStrict(
    (await api.syncTags({ dryRun: true })).changes,
    [{ name: 'v1', to: null }],
    'a sync would remove it',
  );
  await git.tag({ ...place, ref: 'v1', object: A, force: true });
  t.hasStrict(await verdictOfPush(place, api, 'v1'), { ok: false }, 'nothing shows that it is new');
  await api.setTag('v1', { rev: A, local: true, force: true });
  t.hasStrict(await verdictOfPush(place, api, 'v1'), { ok: true }, 'but setTag shows that');
});

for (const [kind, flags] of [
  ['whole', {}],
  ['shallow', { depth: 1, singleBranch: true }],
]) {
  t.test(`a ${kind} clone syncs after the default branch moves`, NEEDS_OLD_FORMATS, async (t) => {
    const { remote, ann, place, api, C } = await cloneInMemory(flags);
    const D = ann.commit('D', { 'D.txt': 'D' });
    ann.sh(`git amalgam tags set -f v1 -m second; git switch -q --detach ${C}`);
    const aside = ann.commit('on no branch');
    ann.sh('git tag aside; git push -q origin main +v1 aside');
    const asked = [];
    const counting = { onAuth: (url) => (asked.push(url), onAuth()) };

    t.equal((await api.checkTags()).ok, kind === 'shallow', 'only the whole clone had v1');
    t.hasStrict(
      (await api.syncTags(counting)).changes,
      [
        { name: 'aside', to: aside },
        { name: 'v1', to: D },
      ],
      'tags are fetched, from no branch too',
    );
    t.strictSame(asked, [server.url(remote)], 'onAuth is asked once in a call');
    t.equal(await git.resolveRef({ ...place, ref: 'v1' }), remote.id('v1'), 'the same tag object');
    t.strictSame(await api.checkTags(), { ok: true, problems: [] }, 'no problem is left');
    t.equal(await git.resolveRef({ ...place, ref: 'origin/main' }), C, 'no other ref has moved');
    await git.fastForward({ ...place, ref: 'main', singleBranch: true });
    t.equal(place.fs.readFileSync('/clone/D.txt', 'utf8'), 'D', "and isomorphic-git's pull works");
  });
}

t.test("the caller's client and headers", NEEDS_OLD_FORMATS, async (t) => {
  const { ann, open } = await cloneInMemory();
  ann.sh('git commit -q --allow-empty -m D; git push -q');
  const login = Buffer.from(`mem:${password}`).toString('base64');
  const headers = Object.freeze({ Authorization: `Basic ${login}` });
  const through = (change) => ({ request: async (sent) => change(await nodeHttp.request(sent)) });
  const answering = (text, statusCode = 200) =>
    through((response) =>
      response.method === 'GET' || response.headers['content-type'].endsWith('advertisement')
        ? response
        : (response.body.return(), { ...response, statusCode, body: [Buffer.from(text)] }),
    );
  for (const [options, message] of [
    [{}, /401/],
    [{ onAuth: () => ({ username: 'mem', password: 'wrong' }) }, /401/],
    [{ headers, http: answering('', 503) }, /503/],
    [{ headers, http: answering('<html>') }, /holds no pack/],
    [{ headers, http: answering('0010ERR not now\n') }, /: not now$/],
    [{ headers, http: answering(`0008NAK\nPACK${'x'.repeat(40)}`) }, /damaged/],
  ]) {
    await t.rejects(
      (await open(options)).checkTags(),
      { code: 'remote-unreachable', message },
      `${message} is named`,
    );
  }

  server.takeRequests();
  let count = 0;
  const http = through((response) => (count++, response));
  t.ok((await (await open({ http, headers })).checkTags()).ok, 'a header logs in');
  const requests = server.takeRequests();
  t.strictSame(
    [requests.length, requests.every(({ isAllowed }) => isAllowed)],
    [count, true],
    'every request goes through the client, with it',
  );
});

t.test('the proxy that a clone has noted', NEEDS_OLD_FORMATS, async (t) => {
  const { remote, place, api } = await cloneInMemory();
  await git.setConfig({
    ...place,
    path: 'remote.origin.url',
    value: server.routed('closed', remote),
  });
  await t.rejects(api.checkTags(), { message: /403/ }, 'without it there is no way out');
  await git.setConfig({ ...place, path: 'http.corsProxy', value: `${server.routed('proxy')}/?` });
  t.ok((await api.checkTags()).ok, 'http.corsProxy is used, in the form with a query too');
});

t.test('a remote or a callback that hangs or throws', NEEDS_OLD_FORMATS, async (t) => {
  const { place, api } = await cloneInMemory();
  const cause = new Error('no keyring');
  await t.rejects(
    api.checkTags({ onAuth: () => Promise.reject(cause) }),
    {
      code: 'callback-failed',
      cause,
    },
    "onAuth's exception is passed on",
  );
  const never = () => new Promise(() => {});
  for (const hanging of [(hang) => ({ onAuth: hang }), (hang) => ({ http: { request: hang } })]) {
    const stop = new AbortController();
    const options = { ...hanging(() => (stop.abort(), never())), signal: stop.signal };
    await t.rejects(api.syncTags(options), { code: 'aborted' }, 'an abort ends the wait');
  }
  await git.setConfig({ ...place, path: 'amalgam.remoteTimeout', value: '0.05' });
  await t.rejects(
    api.checkTags({ http: { request: never } }),
    { message: /no answer in 0.05 s/ },
    'and so does the time limit',
  );
});

t.test('marks without a checkout', NEEDS_OLD_FORMATS, async (t) => {
  const { place, api, A, B, C } = await cloneInMemory();
  const stay = { checkout: false };
  await api.bisectMark('bad', C, stay);
  t.hasStrict(
    await api.bisectMark('good', A, stay),
    { state: 'testing', next: B },
    'two marks give a commit to test',
  );
  t.hasStrict(await api.bisectMark('bad', B, stay), { state: 'found' }, 'a third ends the search');
  t.strictSame(await api.select('bisect(suspects)'), [B], 'revsets see it');
  t.equal(await git.currentBranch(place), 'main', 'HEAD has not moved');
  t.hasStrict(await api.bisectUndo(), { state: 'testing', next: B }, 'a mark is taken back');
  t.hasStrict(
    await api.bisectRun((id) => (id === A ? 'good' : 'bad')),
    { state: 'found' },
    'a run finishes',
  );
  await api.bisectReset();
  t.strictSame(await api.select('bisect(good) or bisect(bad)'), [], 'a reset leaves no mark');
});
