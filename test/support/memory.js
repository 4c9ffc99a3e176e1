import * as disk from 'node:fs';
import { memfs } from 'memfs';

/** A copy of some repositories in memory, at the same paths. */
export function inMemory(...repos) {
  const { fs } = memfs();
  for (const { dir } of repos) {
    fs.mkdirSync(dir, { recursive: true });
    for (const name of disk.readdirSync(dir, { recursive: true })) {
      const path = `${dir}/${name}`;
      if (disk.statSync(path).isDirectory()) fs.mkdirSync(path, { recursive: true });
      else fs.writeFileSync(path, disk.readFileSync(path));
    }
  }
  return fs;
}
