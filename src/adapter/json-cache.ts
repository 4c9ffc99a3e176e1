import type { Backend } from '../git/backend.js';
import { tryFiles } from '../git/files.js';
import { ownPath } from '../git/layout.js';

/** A small map of strings that is kept between runs, and that nothing depends on. */
export class JsonCache {
  private readonly entries = new Map<string, string>();
  private readonly path: string;
  private changed = false;

  constructor(
    private readonly backend: Backend,
    name: string,
  ) {
    this.path = ownPath(backend, `cache/${name}.json`);
    try {
      const stored = JSON.parse(backend.files.readText(this.path) ?? '[]') as unknown[][];
      for (const [key, value] of stored) {
        if (typeof key === 'string' && typeof value === 'string') this.entries.set(key, value);
      }
    } catch {
      this.entries.clear();
    }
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

  save(): void {
    if (!this.changed) return;
    tryFiles(() => this.backend.files.write(this.path, JSON.stringify([...this.entries])));
    this.changed = false;
  }
}
