import type { PromiseFsClient } from 'isomorphic-git';
import { toHex } from '../../model/bytes.js';
import type { Backend } from '../backend.js';

const PASSED_ON = ['readFile', 'unlink', 'readdir', 'mkdir', 'rmdir', 'stat', 'lstat'];
const CHECKSUM_BYTES = 20;
/** Readers find a pack by its index, so that comes last. */
const PACK_FILES = ['.pack', '.idx'];

/** Has isomorphic-git write objects and index packs. */
export class ObjectWriter {
  /** The arguments that every call of isomorphic-git takes. */
  readonly place: { fs: PromiseFsClient; gitdir: string; cache: object };

  constructor(
    private readonly backend: Pick<Backend, 'storage' | 'host' | 'layout'>,
    cache: object = {},
  ) {
    const { storage, layout } = backend;
    const methods = [...PASSED_ON, 'readlink', 'symlink'].map((method) => [
      method,
      (...args: unknown[]) => storage.calls.call(method, ...args),
    ]);
    // It writes files in place, and Git must never meet half an object or half an index.
    const writeFile = (path: string, content: Uint8Array): Promise<void> =>
      storage.write(path, content);
    const promises = { ...Object.fromEntries(methods), writeFile } as PromiseFsClient['promises'];
    this.place = { fs: { promises }, gitdir: layout.commonDir, cache };
  }

  async write(type: string, object: Uint8Array): Promise<string> {
    const git = await this.backend.host.loadIsomorphicGit();
    return git.writeObject({ ...this.place, type: type as 'blob', object, format: 'content' });
  }

  /** Says whether the pack is whole. It is indexed aside, so that no reader meets half of it. */
  async addPack(pack: Uint8Array): Promise<boolean> {
    const { storage, host, layout } = this.backend;
    const checksum = await host.digest('sha1', pack.subarray(0, -CHECKSUM_BYTES));
    if (checksum !== toHex(pack.subarray(-CHECKSUM_BYTES))) return false;
    const git = await host.loadIsomorphicGit();
    const dir = `${layout.commonDir}/objects`;
    const aside = `tmp_pack_${Math.random().toString(36).slice(2)}`;
    try {
      await storage.write(`${dir}/${aside}.pack`, pack);
      await git.indexPack({ ...this.place, dir, filepath: `${aside}.pack` });
      for (const ending of PACK_FILES) {
        await storage.rename(`${dir}/${aside}${ending}`, `${dir}/pack/pack-${checksum}${ending}`);
      }
      return true;
    } finally {
      for (const ending of PACK_FILES) await storage.remove(`${dir}/${aside}${ending}`);
    }
  }
}
