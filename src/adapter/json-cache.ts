import type { Backend } from '../git/backend.js';
import { ownPath } from '../git/layout.js';
import { ifPossible } from '../git/storage.js';

/** A small map of strings that is kept between runs, and that nothing depends on. */
export class JsonCache {
  private readonly entries = new Map<string, string>();
  private readonly path: string;
  private changed = false;

  constructor(
    private readonly backend: Backend,
    name: string,
    text = backend.files.readText(ownPath(backend, `cache/${name}.json`)),
  ) {
    this.path = ownPath(backend, `cache/${name}.json`);
    try {
      const stored = JSON.parse(text ?? '[]') as unknown[][];
      for (const [key, value] of stored) {
        if (typeof key === 'string' && typeof value === 'string') this.entries.set(key, value);
      }
    } catch {
      this.entries.clear();
    }
  }

  static async open(backend: Backend, name: string): Promise<JsonCache> {
    const text = await ifPossible(backend.storage.readText(ownPath(backend, `cache/${name}.json`)));
    return new JsonCache(backend, name, text ?? '[]');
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
    await ifPossible(this.backend.storage.write(this.path, JSON.stringify([...this.entries])));
  }
}
