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

/** Promises for no more than isomorphic-git needs, with no options obeyed, much as LightningFS has. */
export function withFewMethods({ promises }) {
  const onPath = ['readdir', 'unlink', 'mkdir', 'rmdir', 'stat', 'lstat', 'readlink'];
  return {
    promises: {
      ...Object.fromEntries(onPath.map((name) => [name, (path) => promises[name](path)])),
      readFile: (path, options) => promises.readFile(path, options),
      writeFile: (path, data) => promises.writeFile(path, data),
      symlink: (target, path) => promises.symlink(target, path),
    },
  };
}
