// No hook runs after a push. Its only trace is the reflog of the tracking ref, and `fetch --prune`
// deletes that log with the ref. So before a push the log gets a second name, a hard link, under
// which what Git writes to it survives until we have read it.
import type { Backend } from '../../../git/backend.js';
import { tryFiles } from '../../../git/files.js';
import { ownPath, usesReftable } from '../../../git/layout.js';
import { readReflogFile } from '../../../git/reflog.js';
import type { ReflogEntry } from '../../../model/reflog.js';
import { foldersOf } from '../../../git/refs.js';
import { TRACKED_TAGS } from '../../../git/remotes.js';

/** No push takes this long. */
const GIVE_UP_AFTER_MS = 6 * 60 * 60 * 1000;

export class PushLogs {
  /** The tracking refs that have one. */
  readonly refs: Set<string>;

  constructor(private readonly backend: Backend) {
    const names = backend.files.listBelow(ownPath(backend, 'pushes'));
    this.refs = new Set(names.map((name) => TRACKED_TAGS + name.replaceAll('~', '/')));
  }

  watch(ref: string): void {
    if (usesReftable(this.backend)) return;
    const { files } = this.backend;
    // The empty log of a tag `a` that was never pushed would be in the way of `a/b`.
    for (const folder of foldersOf(ref)) if (this.refs.has(folder)) this.release(folder, true);
    tryFiles(() => {
      files.append(this.logOf(ref), '');
      files.remove(this.linkOf(ref));
      files.link(this.logOf(ref), this.linkOf(ref));
    });
  }

  /** The entries of a log that Git has deleted or replaced since. */
  lostEntries(ref: string): ReflogEntry[] {
    const { files } = this.backend;
    if (!this.refs.has(ref) || files.stat(this.linkOf(ref))?.nlink !== 1) return [];
    return readReflogFile(files, this.linkOf(ref));
  }

  /** Call once the journal has the ref's state. `moved` says that it has changed. */
  release(ref: string, moved: boolean): void {
    const { files } = this.backend;
    const stats = files.stat(this.linkOf(ref));
    if (!stats || (!moved && stats.nlink > 1 && Date.now() - stats.ctimeMs < GIVE_UP_AFTER_MS))
      return;
    tryFiles(() => {
      if (files.stat(this.logOf(ref))?.size === 0) files.remove(this.logOf(ref));
      files.remove(this.linkOf(ref));
    });
  }

  private logOf(ref: string): string {
    return `${this.backend.layout.commonDir}/logs/${ref}`;
  }

  /** No ref name has a `~`. */
  private linkOf(ref: string): string {
    return ownPath(this.backend, `pushes/${ref.slice(TRACKED_TAGS.length).replaceAll('/', '~')}`);
  }
}
