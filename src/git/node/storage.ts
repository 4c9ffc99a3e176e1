/* eslint-disable @typescript-eslint/require-await -- Synchronous calls are several times quicker than Node's thread pool. */
import { tryFiles, type Files } from '../files.js';
import type { Storage } from '../storage.js';

export function storageOn(files: Files): Storage {
  const { fs } = files;
  return {
    onDisk: files.onDisk,
    async stat(path) {
      const stats = files.stat(path);
      if (stats === undefined) return undefined;
      const kind = stats.isSymbolicLink() ? 'link' : stats.isDirectory() ? 'folder' : 'file';
      const { size, mode, mtimeMs: modified, birthtimeMs: created, nlink: links } = stats;
      return { kind, size, mode, modified, created, links };
    },
    exists: async (path) => files.exists(path),
    read: async (path) => files.read(path),
    readText: async (path) => files.readText(path),
    readWithRoom: async (path, room) => files.readWithRoom(path, room),
    async open(path) {
      if (!files.exists(path)) return undefined;
      const descriptor = fs.openSync(path, 'r');
      return {
        size: fs.fstatSync(descriptor).size,
        async read(position, length) {
          const bytes = Buffer.allocUnsafe(length);
          return bytes.subarray(0, fs.readSync(descriptor, bytes, 0, length, position));
        },
        close: async () => fs.closeSync(descriptor),
      };
    },
    listBelow: async (folder) => files.listBelow(folder),
    canonical: (path) => files.realPath(path),
    realPath: async (path) => files.realPath(path),
    write: async (path, content, mode) => files.write(path, content, mode),
    create: async (path, text) => files.create(path, text),
    append: async (path, text) => files.append(path, text),
    link: async (existing, path) => tryFiles(() => files.link(existing, path) ?? true) ?? false,
    setMode: async (path, mode) => fs.chmodSync(path, mode),
    linkOrCopy: async (existing, path) => files.linkOrCopy(existing, path),
    rename: async (from, to) => files.rename(from, to),
    remove: async (path) => files.remove(path),
    makeFolder: async (path) => files.makeFolder(path),
    removeEmptyFolder: async (path) => files.removeEmptyFolder(path),
  };
}
