// A team whose members have their own identities, and what our hooks say to them.
import { identify, team } from '../support/sandbox.js';

/** Defines `add NAME…` for a script: one commit for each name, which adds a file of that name. */
export const ADD = 'add() { for f; do echo "$f" > "$f"; git add "$f"; git commit -qm "$f"; done; }';

/** Ann, whose hooks are off, and Bob. Neither wrote the commits A, B and C. */
export function annAndBob() {
  const { remote, ann, bob, C } = team();
  const hookless = identify(ann, 'Ann').with({ AMALGAM_SKIP: '1' });
  return { remote, ann: hookless, bob: identify(bob, 'Bob'), C };
}

/** Runs a script that must succeed, and gives what it printed on stderr. */
export function hear(repo, script) {
  const { status, stderr } = repo.run('sh', ['-ec', `${ADD}; ${script}`]);
  if (status !== 0) throw new Error(`${script}\n${stderr}`);
  return stderr.replace(/.*\r(.\[K)?/g, '');
}

/** The same with the hooks off, to set a scene quickly. */
export function quietly(repo, script) {
  hear(repo.with({ AMALGAM_SKIP: '1' }), script);
}

/** The subjects of the commits after C, the oldest first. */
export function subjects(repo, rev = 'HEAD') {
  const all = repo.git('log', '--format=%s', '--topo-order', '--reverse', rev).split('\n');
  return all.filter((subject) => !/^[ABC]$/.test(subject)).join(' ');
}
