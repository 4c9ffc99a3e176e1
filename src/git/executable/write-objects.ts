import { concatBytes, encodeBytes } from '../../model/bytes.js';
import type { NewCommit } from '../capabilities/recording.js';
import type { GitRunner } from './runner.js';

/** Git wants a ref's name for each commit that it imports. This one is never written. */
const UNWRITTEN_REF = 'refs/amalgam/unwritten';
/** With no more files than this, the import has so few objects that Git unpacks them. */
const FEW_FILES = 30;
const LARGE_FILE_BYTES = 256 * 1024;

/** Writes objects only: no ref, index or work tree changes, and no hook runs. */
export async function writeCommit(git: GitRunner, commit: NewCommit): Promise<string> {
  const { parent, files, message, author, committer } = commit;
  const stored = new Map<string, string>();
  for (const [path, content] of files) {
    if (content.length > LARGE_FILE_BYTES) stored.set(path, await storeLargeFile(git, content));
  }
  const data = (bytes: Uint8Array): (string | Uint8Array)[] => [`data ${bytes.length}\n`, bytes];
  const stream = [
    `commit ${UNWRITTEN_REF}\nmark :1\nauthor ${author}\ncommitter ${committer}\n`,
    ...data(encodeBytes(`${message.trimEnd()}\n`)),
    parent === null ? '' : `from ${parent}\n`,
    ...[...files].flatMap(([path, content]) => [
      `M 100644 ${stored.get(path) ?? 'inline'} "${path.replace(/["\\]/g, '\\$&')}"\n`,
      ...(stored.has(path) ? [] : data(content)),
    ]),
    `\nget-mark :1\nreset ${UNWRITTEN_REF}\n\ndone\n`,
  ];
  // Compressing a pack that is unpacked at once would double the work.
  const settings =
    files.size > FEW_FILES ? [] : ['fastimport.unpackLimit=100', 'pack.compression=0'];
  const id = await git.text(
    [...settings.flatMap((setting) => ['-c', setting]), 'fast-import', '--quiet', '--done'],
    {
      input: concatBytes(
        stream.map((part) => (typeof part === 'string' ? encodeBytes(part) : part)),
      ),
      failure: 'io',
    },
  );
  return id.trim();
}

/**
 * An import would hash the file several times over. Compressing it would take longer still, and
 * only halve a list of ids; `git gc` later stores it as a small difference.
 */
async function storeLargeFile(git: GitRunner, content: Uint8Array): Promise<string> {
  const args = ['-c', 'core.looseCompression=0', 'hash-object', '-w', '--stdin'];
  return (await git.text(args, { input: content, failure: 'io' })).trim();
}
