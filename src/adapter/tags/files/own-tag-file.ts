import { refusal } from '../../../model/errors.js';
import {
  appendLines,
  parseTagFile,
  type TagFile,
  type TagLine,
} from '../../../model/tags/tag-file.js';
import { fromTagValue } from '../../../model/tags/tag-value.js';
import { registerMergeDriver } from '../../setup/merge-driver.js';
import { requireWorkTree } from '../../../git/layout.js';
import type { Session } from '../../session.js';
import { readVersions, versionsAt } from './tag-files.js';

export interface CommitOptions {
  /** For the commit of the tag file. */
  commitMessage?: string | undefined;
  /** Skip the repository's commit hooks. */
  noVerify?: boolean | undefined;
}

/** The tag file at `HEAD`, about to be added to. */
export class OwnTagFile {
  readonly file: TagFile;

  private constructor(
    private readonly session: Session,
    private readonly path: string,
    private readonly content: Uint8Array,
  ) {
    this.file = parseTagFile(content);
  }

  static async open(session: Session, path: string): Promise<OwnTagFile> {
    const root = requireWorkTree(session.backend, 'commit the tag file from');
    await session.requireNoOperation('commit the tag file');
    const { id } = session.refs.head;
    if (id === null) throw refusal('this branch has no commits yet');
    // Any branch can make the file, or a folder above it, a link to somewhere else.
    const parts = path.split('/');
    for (let depth = 1; depth <= parts.length; depth++) {
      const part = parts.slice(0, depth).join('/');
      const stats = await session.backend.storage.stat(`${root}/${part}`);
      const kind = depth === parts.length ? 'file' : 'folder';
      if (stats && stats.kind !== kind) throw refusal(`${part} is not a plain ${kind}`);
    }
    const [content] = await readVersions(session, await versionsAt(session, [id], path), path);
    return new OwnTagFile(session, path, content ?? new Uint8Array(0));
  }

  /** Returns the new commit, or null if there was nothing to add. */
  async commit(
    lines: readonly TagLine[],
    message: string,
    options: CommitOptions,
  ): Promise<string | null> {
    const { session, path } = this;
    const { backend } = session;
    await backend.undoInterruptedCommit(path);
    if (lines.length === 0) return null;
    // Our own writers take turns, but a pull or a commit may have come in between.
    if ((await backend.resolve('HEAD')) !== session.refs.head.id) {
      throw refusal('HEAD has moved meanwhile, so nothing was changed; try again');
    }
    const texts = lines.map(
      ({ value, name }) => `${fromTagValue(value, backend.layout.idLength)} ${name}`,
    );
    const said = await backend.commitFile({
      path,
      content: appendLines(this.content, texts),
      message: options.commitMessage ?? message,
      skipHooks: options.noVerify ?? false,
    });
    for (const line of said.split('\n')) if (line.trim() !== '') session.warn(line);
    if (backend.can.installing) await registerMergeDriver(session, path);
    await session.rereadRefs();
    const { id, branch } = session.refs.head;
    if (branch === null) session.warn(`HEAD is detached, so the commit of ${path} is on no branch`);
    return id;
  }
}
