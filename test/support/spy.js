// Shows whether a hook has started Node.
import { Repo, temporaryFolder } from './sandbox.js';

/** The repository with a `node` on its PATH that counts its starts. */
export function withCountedNode(repo) {
  const bin = new Repo(temporaryFolder());
  const log = bin.path('starts');
  bin.write('node', `#!/bin/sh\nprintf . >>'${log}'\nexec '${process.execPath}' "$@"\n`, 0o755);
  bin.write('starts', '');
  const counted = repo.with({ PATH: `${bin.dir}:${process.env.PATH}` });
  return { repo: counted, log, starts: () => bin.read('starts').length };
}
