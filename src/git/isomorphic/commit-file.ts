import { decodeBytes, encodeBytes, equalBytes } from '../../model/bytes.js';
import { refusal, toAmalgamError } from '../../model/errors.js';
import type { Backend, FileCommit } from '../backend.js';
import { readBlobs, readCommits } from '../commits.js';
import { requireWorkTree, unfinishedCopyPath } from '../layout.js';
import { BRANCHES } from '../refs.js';
import { cannot } from './discover.js';
import { treeWithFile } from './edit-tree.js';
import { withGitLocks } from './git-locks.js';
import { identity } from './identity.js';
import type { ObjectWriter } from './write-objects.js';

/**
 * Builds the commit on `HEAD`'s tree rather than the index, which leaves staged changes out.
 * Until the branch has moved, a copy of what we wrote is kept, by which the run after a kill
 * tells our unfinished edit from one of the user's.
 */
export class FileCommitter {
  private readonly dir: string;
  private readonly copy: string;

  constructor(
    private readonly backend: Backend,
    private readonly writer: ObjectWriter,
    private readonly path: string,
  ) {
    this.dir = requireWorkTree(backend, 'commit the tag file from');
    this.copy = unfinishedCopyPath(backend);
  }

  async commit({ content, message }: FileCommit): Promise<void> {
    const { backend, path } = this;
    const { id: parent, branch } = (await backend.readRefs()).head;
    if (parent === null || branch === null) throw refusal('HEAD is not on a branch with commits');
    const config = await backend.readConfig();
    if (config.boolean('commit.gpgSign', false)) throw cannot('sign, as commit.gpgSign asks');
    const people = (['author', 'committer'] as const).map(
      (role) => `${role} ${identity(backend.host, config, role)}\n`,
    );

    await this.withIndex(async () => {
      if (await this.hasChanges()) throw refusal(`${path} has uncommitted changes`);
      backend.cancellation.beginChange();
      const blob = await backend.writeObject('blob', content);
      const [{ tree: root }] = await readCommits(backend, [parent]);
      const { tree, mode } = await treeWithFile(backend, root, path.split('/'), blob);
      const text = `tree ${tree}\nparent ${parent}\n${people.join('')}\n${message.trim()}\n`;
      const to = await backend.writeObject('commit', encodeBytes(text));
      await backend.storage.write(this.copy, content);
      try {
        await this.checkOut({ id: blob, content, mode });
        const reason = `commit: ${message.trim().split('\n')[0]}`;
        await backend.updateRefs([{ ref: BRANCHES + branch, to, from: parent }], reason);
      } catch (error) {
        await this.undo();
        throw error;
      }
      await backend.storage.remove(this.copy);
    });
  }

  async undoInterrupted(): Promise<void> {
    if (await this.backend.storage.exists(this.copy)) await this.withIndex(() => this.undo());
  }

  private async undo(): Promise<void> {
    const { storage } = this.backend;
    const [ours, now] = [await storage.read(this.copy), await this.inWorkTree()];
    if (ours && now && equalBytes(ours, now)) await this.checkOut(await this.committed());
    await storage.remove(this.copy);
  }

  /** A file that is only missing has no edit to lose. */
  private async hasChanges(): Promise<boolean> {
    const [committed, now] = [await this.committed(), await this.inWorkTree()];
    const textOf = (bytes: Uint8Array): string => decodeBytes(bytes).replaceAll('\r\n', '\n');
    const isEdited = now && (!committed || textOf(now) !== textOf(committed.content));
    const staged = await this.staged();
    return Boolean(isEdited) || (staged !== undefined && staged !== committed?.id);
  }

  private inWorkTree(): Promise<Uint8Array | undefined> {
    return this.backend.storage.read(`${this.dir}/${this.path}`);
  }

  private async committed(): Promise<Version | undefined> {
    const { backend } = this;
    const [blob] = await backend.findFile([(await backend.resolve('HEAD')) ?? ''], this.path);
    return blob ? { id: blob.id, content: (await readBlobs(backend, [blob.id]))[0] } : undefined;
  }

  private async staged(): Promise<string | undefined> {
    const git = await this.backend.host.loadIsomorphicGit();
    let id: string | undefined;
    await git
      .walk({
        ...this.indexPlace(),
        trees: [git.STAGE()],
        map: async (path, [entry]) => {
          if (path === this.path) id = await entry?.oid();
          return path === '.' || this.path.startsWith(`${path}/`) ? undefined : null;
        },
      })
      .catch((error: unknown) => {
        throw toAmalgamError(error).code === 'io' ? error : cannot('read an index of this format');
      });
    return id;
  }

  /** Sets the file and its entry in the index. */
  private async checkOut(version: Version | undefined): Promise<void> {
    const { storage, host } = this.backend;
    const git = await host.loadIsomorphicGit();
    const entry = { ...this.indexPlace(), filepath: this.path };
    if (version) {
      await storage.write(`${this.dir}/${this.path}`, version.content);
      await git.updateIndex({ ...entry, oid: version.id, mode: version.mode, add: true });
    } else {
      await git.remove(entry);
      await storage.remove(`${this.dir}/${this.path}`);
    }
  }

  private indexPlace(): ObjectWriter['place'] & { dir: string } {
    return { ...this.writer.place, dir: this.dir, gitdir: this.backend.layout.gitDir };
  }

  private withIndex(work: () => Promise<void>): Promise<void> {
    return withGitLocks(this.backend.storage, [`${this.backend.layout.gitDir}/index`], work);
  }
}

interface Version {
  id: string;
  content: Uint8Array;
  mode?: number;
}
