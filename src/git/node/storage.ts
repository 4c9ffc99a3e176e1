import * as disk from 'node:fs';
import { callsOf } from '../file-calls.js';
import type { AnyFileSystem } from '../file-system.js';
import { withSlashes } from '../paths.js';
import { Storage } from '../storage.js';
import { NODE_HOST } from './host.js';

/** Without an `fs`, the disk. */
export function nodeStorage(fs: AnyFileSystem = disk): Storage {
  return new Storage(callsOf(fs), NODE_HOST, isDisk(fs) ? realPathOnDisk : undefined);
}

function isDisk(fs: AnyFileSystem): boolean {
  if (fs === disk) return true;
  const { readFileSync, readFile, promises } = fs as Partial<typeof disk>;
  const ours: unknown[] = [disk.readFileSync, disk.readFile, disk.promises.readFile];
  return ours.includes(readFileSync ?? promises?.readFile ?? readFile);
}

function realPathOnDisk(path: string): string {
  try {
    return withSlashes(disk.realpathSync(path));
  } catch {
    return path;
  }
}
