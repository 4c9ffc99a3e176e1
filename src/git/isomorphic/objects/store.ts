// Finds an object by its id, in a pack or loose. Damage never gives a wrong answer, for two reasons:
// what is found is hashed and compared with its id, and an object counts as missing only if every
// index has the right checksum.
import { decodeBytes } from '../../../model/bytes.js';
import { entryOf, once, unique } from '../../../model/collections.js';
import { AmalgamError, errorCode } from '../../../model/errors.js';
import { hint } from '../../../model/wording.js';
import type { GitObject } from '../../backend.js';
import type { Cancellation } from '../../cancellation.js';
import type { Host } from '../../host.js';
import type { Storage } from '../../storage.js';
import type { Codec } from './format.js';
import { Pack, PackCaches } from './pack.js';

/** Git knows this tree without storing it. */
const EMPTY_TREE = '4b825dc642cb6eb9a060e54bf8d69288fbee4904';
const WHOLE_ID = /^[0-9a-f]{40}$/;

export interface ObjectPlace {
  storage: Storage;
  host: Host;
  cancellation: Cancellation;
  /** Each is laid out like `.git/objects`. */
  folders: readonly string[];
}

export class ObjectFolders {
  private packs: Pack[] = [];
  /** Those too that have gone, since they may still be open. */
  private readonly allPacks = new Map<string, Pack>();
  private readonly caches = new PackCaches();
  private readers = 0;
  private codec!: Codec;
  private readonly prepare = once(async () => {
    this.codec = await this.place.host.codec();
    await this.listPacks();
  });

  constructor(private readonly place: ObjectPlace) {}

  /** All reading happens in `work`. Files stay open until no such work is left. */
  async reading<T>(work: () => Promise<T>): Promise<T> {
    this.readers++;
    try {
      await this.prepare();
      return await work();
    } finally {
      if (--this.readers === 0)
        await Promise.all([...this.allPacks.values()].map((pack) => pack.close()));
    }
  }

  /** `waiting` has the deltas in other packs that this object is the base of. */
  async read(id: string, waiting: readonly string[] = []): Promise<GitObject | null> {
    const { cancellation } = this.place;
    if (cancellation.signal) await cancellation.checkpoint();
    if (id === EMPTY_TREE) return { type: 'tree', content: new Uint8Array(0) };
    if (!WHOLE_ID.test(id) || waiting.includes(id)) return null;
    const readBase = async (base: string): Promise<GitObject> => {
      const object = await this.read(base, [...waiting, id]);
      if (!object) throw new Error(`the base ${base} of a delta is missing`);
      return object;
    };

    // Another place may have a good copy, and `git gc` may move the object while we look.
    for (;;) {
      let failure: Error | undefined;
      const { packs } = this;
      for (const pack of packs) {
        try {
          const offset = await pack.index.offsetOf(id);
          if (offset === undefined) continue;
          const object = this.checked(id, await pack.read(offset, readBase));
          // Each fetch leaves a pack, and the next object is likely in the same one.
          if (pack !== packs[0]) this.packs = unique([pack, ...this.packs]);
          return object;
        } catch (error) {
          failure ??= damaged(`${pack.name}.pack`, error);
        }
      }
      const loose = await this.readLoose(id);
      if (loose) return loose;
      failure ??= await this.damageOfIndexes();
      await this.listPacks();
      if (this.packs !== packs) continue;
      if (failure) throw failure;
      return null;
    }
  }

  /** The ids that start with these four or more digits. */
  async idsWithPrefix(digits: string): Promise<string[]> {
    const { storage, folders } = this.place;
    const [first, rest] = [digits.slice(0, 2), digits.slice(2)];
    const ids: string[] = [];
    for (const folder of folders) {
      const names = await storage.list(`${folder}/${first}`);
      ids.push(...names.filter((name) => name.startsWith(rest)).map((name) => first + name));
    }
    await this.listPacks();
    for (const { index, name } of this.packs) {
      try {
        const found = await index.idsWithPrefix(digits);
        if (found.length === 0) await index.check(this.codec);
        ids.push(...found);
      } catch (error) {
        throw damaged(`${name}.pack`, error);
      }
    }
    return unique(ids);
  }

  /** A loose object is a zlib stream of its type, a space, its size, a zero byte and its content. */
  private async readLoose(id: string): Promise<GitObject | undefined> {
    for (const folder of this.place.folders) {
      const path = `${folder}/${id.slice(0, 2)}/${id.slice(2)}`;
      const stream = await this.place.storage.read(path);
      if (!stream) continue;
      try {
        const bytes = this.codec.inflate(stream);
        const type = decodeBytes(bytes.subarray(0, bytes.indexOf(32)));
        return this.checked(id, { type, content: bytes.subarray(bytes.indexOf(0) + 1) });
      } catch (error) {
        throw damaged(path, error);
      }
    }
    return undefined;
  }

  private checked(id: string, object: GitObject): GitObject {
    const { type, content } = object;
    if (this.codec.sha1(`${type} ${content.length}\0`, content) === id) return object;
    throw new Error(`what it holds for ${id} has another id`);
  }

  private async damageOfIndexes(): Promise<Error | undefined> {
    for (const { index, name } of this.packs) {
      try {
        await index.check(this.codec);
      } catch (error) {
        return damaged(`${name}.pack`, error);
      }
    }
    return undefined;
  }

  /** Leaves `packs` the same array unless one has come or gone. */
  private async listPacks(): Promise<void> {
    const { storage, folders } = this.place;
    const packs: Pack[] = [];
    for (const folder of folders) {
      const files = new Set(await storage.list(`${folder}/pack`));
      for (const file of files) {
        const base = file.slice(0, -'.idx'.length);
        if (!/^[^.].*\.idx$/.test(file) || !files.has(`${base}.pack`)) continue;
        const name = `${folder}/pack/${base}`;
        const make = (): Pack => new Pack(storage, name, this.codec, this.caches);
        packs.push(entryOf(this.allPacks, name, make));
      }
    }
    const known = new Set(this.packs);
    if (packs.length !== known.size || !packs.every((pack) => known.has(pack))) this.packs = packs;
  }
}

/** Errors of the file system, and our own such as an abort, stay what they are. */
function damaged(path: string, thrown: unknown): Error {
  const error = thrown as Error;
  if (error instanceof AmalgamError || /^E[A-Z]+$/.test(errorCode(error) ?? '')) return error;
  return new AmalgamError('unreadable', `${path} is damaged: ${error.message}`, {
    hints: [hint('to see what is lost', ['git', 'fsck'])],
    cause: error,
  });
}
