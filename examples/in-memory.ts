// Tag obsolescence with no disk and no git: two repositories on memfs.
import * as git from 'isomorphic-git';
import { memfs } from 'memfs';
import { openRepository, prePushCheck, type PushVerdict } from 'git-amalgam';

const { fs } = memfs();
const author = {
  name: 'Demo',
  email: 'demo@example.com',
  timestamp: 1714564800,
  timezoneOffset: 0,
};

const origin = { fs, dir: '/origin' };
await git.init({ ...origin, defaultBranch: 'main' });
const first = await git.commit({ ...origin, author, message: 'First' });
const second = await git.commit({ ...origin, author, message: 'Second' });
await git.tag({ ...origin, ref: 'v1', object: first });

await git.init({ fs, dir: '/clone', defaultBranch: 'main' });
await git.addRemote({ fs, dir: '/clone', remote: 'origin', url: '/origin' });
const clone = await openRepository({ fs, dir: '/clone' });
await clone.syncTags();
console.log('the clone has v1 at', (await clone.tags())[0]?.local);

await git.tag({ ...origin, ref: 'v1', object: second, force: true });

// Pass this to `git.push` as `onPrePush`. Here it is called as a push of the stale tag would.
const onPrePush = prePushCheck(clone, {
  onVerdict: ({ refusals }: PushVerdict) =>
    refusals.forEach(({ name, reason }) => console.log(name, 'is', reason)),
});
const allowed = await onPrePush({
  url: '/origin',
  localRef: { ref: 'refs/tags/v1', oid: first },
  remoteRef: { ref: 'refs/tags/v1', oid: second },
});
console.log('the push is', allowed ? 'allowed' : 'refused');

await clone.syncTags();
console.log('after a sync:', await clone.tags());
