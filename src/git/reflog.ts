import type { ReflogEntry } from '../model/reflog.js';
import type { Files } from './files.js';

const ENTRY = /^([0-9a-f]{40,64}) ([0-9a-f]{40,64}) ([^<]*?) ?<[^>]*> (\d+) [+-]\d+\t?(.*)$/s;

export function readReflogFile(files: Files, path: string): ReflogEntry[] {
  const entries: ReflogEntry[] = [];
  for (const line of files.readText(path)?.split('\n') ?? []) {
    const match = ENTRY.exec(line);
    if (!match) continue;
    const [, before, after, who, time, message] = match;
    entries.push({ before, after, who, time: Number(time), message });
  }
  const stats = entries.length > 0 ? files.stat(path) : undefined;
  if (stats) {
    entries[0].order = stats.birthtimeMs || stats.mtimeMs;
    entries[entries.length - 1].order = stats.mtimeMs;
  }
  return entries;
}
