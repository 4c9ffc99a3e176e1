import type { GitRunner } from './runner.js';

/** Lines of `<object> <ref>` for the refs at or below the patterns. It opens no object. */
export function listRawRefs(git: GitRunner, patterns: readonly string[]): Promise<string> {
  return git.text(['for-each-ref', '--format=%(objectname) %(refname)', ...patterns]);
}
