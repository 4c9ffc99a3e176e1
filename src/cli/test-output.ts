import { closeSync, fstatSync, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeTo } from './output.js';

const CHUNK = 1 << 20;

/** A test's output in a file with no name. Unlike a pipe, it can't be held open by a stray child. */
export class SavedOutput {
  readonly descriptor: number;

  constructor() {
    const folder = mkdtempSync(join(tmpdir(), 'git-amalgam-output-'));
    this.descriptor = openSync(join(folder, 'output'), 'a+');
    rmSync(folder, { recursive: true });
  }

  get size(): number {
    return fstatSync(this.descriptor).size;
  }

  /** Without a pause, so that no other job's output comes between. */
  printTo(target: 1 | 2): void {
    const { size } = this;
    for (let at = 0; at < size; at += CHUNK) writeTo(target, this.chunkAt(at));
    if (size > 0 && this.chunkAt(size - 1).toString() !== '\n') writeTo(target, '\n');
  }

  /** The last megabyte. */
  tail(): string {
    return this.chunkAt(Math.max(0, this.size - CHUNK)).toString();
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private chunkAt(position: number): Buffer {
    const buffer = Buffer.allocUnsafe(CHUNK);
    return buffer.subarray(0, readSync(this.descriptor, buffer, 0, CHUNK, position));
  }
}
