// The other side of story-steps.js: the remote, the teammate, and what each step must show.
import { Repo } from '../support/sandbox.js';

const TURNS = {
  'removes a tag': 'git push -q origin :v1',
  'force-pushes': `git reset -q --hard HEAD~; echo D > D.txt; git add .; git commit -qm D
    git push -qf origin main`,
  releases: 'git commit -q --allow-empty -m E; git tag -am two v2; git push -q origin main v2',
};

const EXPECTED = {
  cloned: ['main', 'it opens what isomorphic-git has cloned'],
  queried: [[3, ['B']], 'it counts and logs a revset'],
  tags: [true, 'the tags agree with the remote'],
  bisected: [['B'], 'a bisection finds the culprit'],
  staleTag: [['UserCanceledError', ['removed']], 'the push of a removed tag is refused'],
  forcePush: [[[['origin/main'], 'C']], 'a force-push is told, with what it dropped'],
  branchCheck: [
    ['UserCanceledError', ['brings-back', 'drops'], []],
    'the branch check refuses to bring that back',
  ],
  synced: [[['v2'], ['E']], 'a sync removes one tag and fetches another'],
};

export function stageStory() {
  const remote = Repo.init('--bare');
  const ann = remote.clone();
  ann.sh(`git config user.name Ann; git config user.email ann@example.com
    for n in A B C; do echo $n > $n.txt; git add .; git commit -qm $n; done
    git tag -am one v1 HEAD~2; git push -q origin main v1`);
  return { remote, teammate: (turn) => void ann.sh(TURNS[turn]) };
}

export function checkStory(t, shown, remote) {
  for (const [step, [expected, name]] of Object.entries(EXPECTED)) {
    t.strictSame(shown[step], expected, name);
  }
  t.equal(remote.git('log', '--all', '--format=%s'), 'E\nD\nB\nA', 'no dropped commit is back');
  t.equal(remote.git('tag'), 'v2', 'nor the removed tag');
}
