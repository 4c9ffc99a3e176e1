// One story on every set-up that isomorphic-git's users have in Node. browser.test.js has the last.
import * as disk from 'node:fs';
import http from 'isomorphic-git/http/node';
import { memfs } from 'memfs';
import t from 'tap';
import { serveOverHttp } from '../support/http.js';
import { withFewMethods } from '../support/memory.js';
import { NEEDS_OLD_FORMATS, Repo, temporaryFolder } from '../support/sandbox.js';
import { playStory } from './story-steps.js';
import { checkStory, stageStory } from './story.js';

const server = await serveOverHttp(t);

function withOnlyCallbacks(fs) {
  return Object.fromEntries(Object.entries(fs).filter(([name]) => !/Sync$|promises/.test(name)));
}

const SET_UPS = {
  memfs: () => ({ fs: memfs().fs }),
  'only promises': () => ({ fs: { promises: memfs().fs.promises } }),
  'only a few promises': () => ({ fs: withFewMethods(memfs().fs) }),
  'only callbacks': () => ({ fs: withOnlyCallbacks(memfs().fs) }),
  "Node's disk": () => ({ fs: disk, dir: temporaryFolder() }),
  'a separate gitdir': () => ({
    fs: memfs({ '/clone': null }).fs,
    gitdir: '/elsewhere/clone.git',
    cache: {},
  }),
  'a proxy as the only way out': () => ({
    fs: memfs().fs,
    corsProxy: server.routed('proxy'),
    route: 'closed',
  }),
  'a server that wants multi_ack_detailed': () => ({ fs: memfs().fs, route: 'picky' }),
};

for (const [name, setUp] of Object.entries(SET_UPS)) {
  t.test(name, NEEDS_OLD_FORMATS, async (t) => {
    const { remote, teammate } = stageStory();
    const { route, ...place } = { http, dir: '/clone', ...setUp() };
    const url = route ? server.routed(route, remote) : server.url(remote);
    checkStory(t, await playStory(place, url, teammate), remote);
    if (place.fs === disk) t.equal(new Repo(place.dir).tryGit('fsck').status, 0, 'Git agrees');
  });
}
