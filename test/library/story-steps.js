// What a user of isomorphic-git does, in Node or in a browser. It returns what each step showed.
import { openRepository, prePushCheck } from 'git-amalgam';
import * as git from 'isomorphic-git';

/** `place` has the options that both libraries take. `teammate` plays a named turn elsewhere. */
export async function playStory(place, url, teammate) {
  const shown = {};
  const subjects = async (revset) => (await repository.log(revset)).map(({ subject }) => subject);
  const push = async (ref) => {
    let verdict;
    const onPrePush = prePushCheck(repository, { onVerdict: (given) => (verdict = given) });
    const pushed = git.push({ ...place, ref, force: true, onPrePush });
    return {
      error: await pushed.then(
        () => null,
        ({ code }) => code,
      ),
      verdict,
    };
  };

  await git.clone({ ...place, url });
  await git.setConfig({ ...place, path: 'amalgam.branchCheck', value: 'refuse' });
  const repository = await openRepository(place);
  shown.cloned = (await repository.heads()).branch;

  shown.queried = [await repository.count('v1::main'), await subjects('file("B.txt")')];

  shown.tags = (await repository.checkTags()).ok;

  await repository.bisectMark('bad', 'main', { checkout: false });
  await repository.bisectMark('good', 'v1', { checkout: false });
  const isBroken = async (id) => (await repository.count(`${id} and desc(B)::`)) > 0;
  const { culprits } = await repository.bisectRun(async (id) =>
    (await isBroken(id)) ? 'bad' : 'good',
  );
  shown.bisected = await subjects(culprits[0]);
  await repository.bisectReset();

  await teammate('removes a tag');
  const stale = await push('v1');
  shown.staleTag = [stale.error, stale.verdict.refusals.map(({ reason }) => reason)];

  await teammate('force-pushes');
  await git.fetch(place);
  const forced = (await repository.heads()).heads.filter(({ forcePushed }) => forcePushed);
  shown.forcePush = forced.map(({ refs, dropped }) => [refs, dropped.newest[0].subject]);

  const back = await push('main');
  shown.branchCheck = [
    back.error,
    back.verdict.branches.map(({ kind }) => kind).sort(),
    back.verdict.refusals,
  ];

  await teammate('releases');
  await repository.syncTags();
  shown.synced = [await git.listTags(place), await subjects('v2')];
  return shown;
}
