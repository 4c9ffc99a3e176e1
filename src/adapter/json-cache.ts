import type { Backend } from '../git/backend.js';
import { ownPath } from '../git/layout.js';
import { ifPossible, type Storage } from '../git/storage.js';

/** A small map of strings that is kept between runs, and that nothing depends on. */
export class JsonCache {
  private readonly entries = new Map<string, string>();
  private changed = false;

  private constructor(
    private readonly storage: Storage,
    private readonly path: string,
  ) {}

  static async open(backend: Backend, name: string): Promise<JsonCache> {
    const cache = new JsonCache(backend.storage, ownPath(backend, `cache/${name}.json`));
    try {
      const stored = JSON.parse((await cache.storage.readText(cache.path)) ?? '[]') as unknown[][];
      for (const [key, value] of stored) {
        if (typeof key === 'string' && typeof value === 'string') cache.entries.set(key, value);
      }
    } catch {
      cache.entries.clear();
    }
    return cache;
  }

  get(key: string): string | undefined {
    return this.entries.get(key);
  }

  set(key: string, value: string): void {
    this.changed ||= this.entries.get(key) !== value;
    this.entries.set(key, value);
  }

  /** Forgets the entries whose keys fail the test. */
  keep(isWanted: (key: string) => boolean): void {
    for (const key of this.entries.keys()) {
      if (!isWanted(key)) this.changed = this.entries.delete(key);
    }
  }

  async save(): Promise<void> {
    if (!this.changed) return;
    this.changed = false;
    await ifPossible(this.storage.write(this.path, JSON.stringify([...this.entries])));
  }
}
