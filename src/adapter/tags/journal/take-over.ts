// Release 4110a6f kept some of what verdicts rest on in `cache/`, and wrote a URL's password there
// when a pull had one. This moves the one to where it lasts, and deletes the other.
import type { Backend } from '../../../git/backend.js';
import { ownPath } from '../../../git/layout.js';
import { withoutCredentials } from '../../../git/remotes.js';
import { ifPossible } from '../../../git/storage.js';
import { NOTE_KINDS, type Journal } from './journal.js';
import { OFFERS_FILE } from './pending-pushes.js';

/** The old launcher's stamp, which held the command line of the last pull. */
const OLD_STAMP = 'quiet';

export async function takeOverCaches(backend: Backend, journal: Journal): Promise<void> {
  const { storage } = backend;
  const pathOf = (file: string): string => ownPath(backend, `cache/${file}`);
  const files = (await ifPossible(storage.listBelow(ownPath(backend, 'cache')))) ?? [];
  const isOld = (file: string): boolean =>
    file === OFFERS_FILE || NOTE_KINDS.some((kind) => file === `${kind}.json`);
  if (!files.some(isOld) && !files.includes(OLD_STAMP) && !journal.wasCleaned) return;

  for (const file of files.filter((name) => !name.startsWith('graph'))) {
    const text = (await ifPossible(storage.readText(pathOf(file)))) ?? '';
    const clean = withoutCredentials(text);
    const kind = NOTE_KINDS.find((one) => file === `${one}.json`);
    if (kind) await journal.addNotes(kind, pairsIn(clean));
    if (journal.writeError) continue;
    if (file === OFFERS_FILE) await ifPossible(storage.write(ownPath(backend, file), clean));
    if (isOld(file) || clean !== text) await ifPossible(storage.remove(pathOf(file)));
  }
}

function pairsIn(json: string): [string, string][] {
  try {
    const pairs = JSON.parse(json) as [string, string][];
    return pairs.filter(([key, text]) => typeof key === 'string' && typeof text === 'string');
  } catch {
    return [];
  }
}
