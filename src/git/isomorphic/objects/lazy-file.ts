import type { Storage } from '../../storage.js';
import type { OpenFile } from '../../open-file.js';

/** A file that opens when it is read, so that it can be closed between any two calls. */
export class LazyFile {
  private opening: Promise<OpenFile> | undefined;
  /** Without positioned reads, opening is reading all of it, so that is done once. */
  private whole: Uint8Array | undefined;

  constructor(
    private readonly storage: Storage,
    readonly path: string,
  ) {}

  async size(): Promise<number> {
    return this.whole?.length ?? (await this.open()).size;
  }

  /** Gives fewer bytes at the end of the file. */
  async read(position: number, length: number): Promise<Uint8Array> {
    if (this.whole) return this.whole.subarray(position, position + length);
    const file = await this.open();
    return position < file.size
      ? file.read(position, Math.min(length, file.size - position))
      : new Uint8Array(0);
  }

  async close(): Promise<void> {
    const { opening } = this;
    this.opening = undefined;
    await (await opening?.catch(() => undefined))?.close();
  }

  private open(): Promise<OpenFile> {
    return (this.opening ??= this.storage.open(this.path).then((file) => {
      if (!file) throw Object.assign(new Error(`${this.path} has gone`), { code: 'ENOENT' });
      this.whole = file.whole;
      return file;
    }));
  }
}
