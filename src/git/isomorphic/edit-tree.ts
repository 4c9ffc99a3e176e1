// isomorphic-git reads the names in a tree as UTF-8, and would change those that are not.
import { concatBytes, decodeBytes, encodeBytes, fromHex, toHex } from '../../model/bytes.js';
import { refusal } from '../../model/errors.js';
import type { Backend } from '../backend.js';
import { readBlobs } from '../commits.js';

const [FOLDER, PLAIN_FILE] = ['40000', '100644'];
const ID_BYTES = 20;

interface Entry {
  mode: string;
  name: string;
  id: string;
}

/** Writes a tree like `base` that has the blob at a path. A file that was there keeps its mode. */
export async function treeWithFile(
  backend: Backend,
  base: string | undefined,
  [name, ...below]: string[],
  blob: string,
): Promise<{ tree: string; mode: number }> {
  const entries = base === undefined ? [] : parseTree((await readBlobs(backend, [base]))[0]);
  const old = entries.find((entry) => entry.name === name);
  if (old && !old.mode.startsWith(below.length > 0 ? FOLDER : '100')) {
    throw refusal(`${name} is in the way of the tag file`);
  }
  const inner = below.length > 0 ? await treeWithFile(backend, old?.id, below, blob) : undefined;
  const entry = { name, mode: inner ? FOLDER : (old?.mode ?? PLAIN_FILE), id: inner?.tree ?? blob };
  const at = old ? entries.indexOf(old) : entries.filter((e) => sortKey(e) < sortKey(entry)).length;
  const parts = entries
    .toSpliced(at, old ? 1 : 0, entry)
    .flatMap((each) => [encodeBytes(`${each.mode} ${each.name}\0`), fromHex(each.id)]);
  const tree = await backend.writeObject('tree', concatBytes(parts));
  return { tree, mode: inner?.mode ?? parseInt(entry.mode, 8) };
}

function parseTree(tree: Uint8Array): Entry[] {
  const entries: Entry[] = [];
  for (let at = 0, end; (end = tree.indexOf(0, at)) >= 0; at = end + 1 + ID_BYTES) {
    const [mode, ...words] = decodeBytes(tree.subarray(at, end)).split(' ');
    entries.push({
      mode,
      name: words.join(' '),
      id: toHex(tree.subarray(end + 1, end + 1 + ID_BYTES)),
    });
  }
  return entries;
}

/** Git orders entries by their bytes, and a folder as if its name ended with a slash. */
function sortKey({ mode, name }: Entry): string {
  return toHex(encodeBytes(mode.endsWith(FOLDER) ? `${name}/` : name));
}
