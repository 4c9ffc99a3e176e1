// What the tests of tags share.
import { identify, team as unnamedTeam } from './sandbox.js';

/** A team whose people have their own names. What `prepare` does is a third person's work. */
export function team(prepare) {
  const made = unnamedTeam(prepare);
  identify(made.ann, 'Ann');
  identify(made.bob, 'Bob');
  return made;
}

export const QUIET = { status: 0, stderr: /^$/ };

export const refusedAs = (word) => ({
  status: 1,
  stderr: new RegExp(`push refused[^]*tag "[^"]+" (is|was|is in) ${word}`),
});

/** For `team`: an annotated `v1` at C. */
export const withV1 = (ann) => ann.git('tag', '-a', '-m', 'v1', 'v1');

/** Gives how often the clone has connected to `origin` for reading since it was last called. */
export function countConnections(repo) {
  const log = '.git/connections';
  repo.git('config', 'remote.origin.uploadpack', `echo >> '${repo.path(log)}'; git-upload-pack`);
  return () => {
    const count = repo.read(log)?.length ?? 0;
    repo.remove(log);
    return count;
  };
}

/** Pushes a commit, so that another clone's pull has something to merge. */
export function advance(repo) {
  repo.commit('more');
  repo.git('push', '-q', 'origin', 'main');
}

/** A new commit that is on no branch. */
export function offBranch(repo, parent) {
  return repo.git('commit-tree', '-m', 'stray', '-p', parent, 'HEAD^{tree}');
}
