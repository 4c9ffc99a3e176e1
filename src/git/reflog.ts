import type { ReflogEntry } from '../model/reflog.js';
import type { Storage } from './storage.js';

const ENTRY = /^([0-9a-f]{40,64}) ([0-9a-f]{40,64}) ([^<]*?) ?<[^>]*> (\d+) [+-]\d+\t?(.*)$/s;

export async function readReflogAt(storage: Storage, path: string): Promise<ReflogEntry[]> {
  const entries = parseReflog((await storage.readText(path)) ?? '');
  const info = entries.length > 0 ? await storage.stat(path) : undefined;
  if (info) {
    entries[0].order = info.created || info.modified;
    entries[entries.length - 1].order = info.modified;
  }
  return entries;
}

function parseReflog(text: string): ReflogEntry[] {
  return text.split('\n').flatMap((line) => {
    const match = ENTRY.exec(line);
    if (!match) return [];
    const [, before, after, who, time, message] = match;
    return [{ before, after, who, time: Number(time), message }];
  });
}
