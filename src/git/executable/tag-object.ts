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
