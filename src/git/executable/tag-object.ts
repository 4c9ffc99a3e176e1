import { rmSync } from 'node:fs';
import { refusal } from '../../model/errors.js';
import type { Layout } from '../backend.js';
import { ownPath } from '../layout.js';
import { TAGS } from '../refs.js';
import { gitComplaint } from './run-result.js';
import type { GitRunner } from './runner.js';

export async function writeTagObject(
  git: GitRunner,
  name: string,
  commit: string,
  message: string,
): Promise<string> {
  const tagger = await git.text(['var', 'GIT_COMMITTER_IDENT'], { failure: 'refused' });
  const input = `object ${commit}\ntype commit\ntag ${name}\ntagger ${tagger}\n${message.trimEnd()}\n`;
  return (await git.text(['mktag'], { input, failure: 'refused' })).trim();
}

/**
 * Has `git tag` sign, as the user has set it up. That command can't leave the ref alone, so it
 * runs in a scratch repository that shares this one's objects and its settings for signing.
 */
export async function signTag(
  git: GitRunner,
  layout: Layout,
  name: string,
  commit: string,
  message: string,
): Promise<string> {
  const { commonDir, idLength } = layout;
  const listed = await git.textIfAny(['config', '-z', '--get-regexp', '^(user|committer|gpg)\\.']);
  const settings = (listed ?? '')
    .split('\0')
    .filter(Boolean)
    .flatMap((entry) => ['-c', entry.replace('\n', '=')]);
  const scratch = ownPath({ layout }, `cache/signing-${process.pid}`);
  const env = { GIT_DIR: scratch, GIT_COMMON_DIR: undefined, GIT_WORK_TREE: undefined };
  const sharing = { ...env, GIT_OBJECT_DIRECTORY: `${commonDir}/objects` };
  try {
    const format = `--object-format=${idLength === 64 ? 'sha256' : 'sha1'}`;
    await git.run(['init', '--quiet', '--bare', '--template=', format, scratch], { env });
    const sign = [
      'tag',
      '--sign',
      '--force',
      '--cleanup=whitespace',
      '--file=-',
      '--',
      name,
      commit,
    ];
    const signing = await git.run([...settings, ...sign], {
      env: sharing,
      input: `${message}\n`,
      failure: 'refused',
    });
    const id = (await git.text(['rev-parse', '--verify', TAGS + name], { env: sharing })).trim();
    // Git 2.39 makes an unsigned tag, and exits with 0, when it can't use an SSH key.
    if (/^-----END [A-Z ]+-----\s*$/m.test(await git.text(['cat-file', 'tag', id]))) return id;
    throw refusal(`git tag failed to sign: ${gitComplaint(signing)}`);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
