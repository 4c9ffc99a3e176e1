import type { GitRunner } from './runner.js';

/** Lines of `<object> <ref>`: the branches, then the tags. */
export async function listBranchesAndTags(git: GitRunner): Promise<string> {
  // `show-ref` takes less than half the time, but fails where a ref is broken or there is none.
  return (
    (await git.textIfAny(['show-ref', '--heads', '--tags'])) ??
    git.text(['for-each-ref', '--format=%(objectname) %(refname)', 'refs/heads', 'refs/tags'])
  );
}
