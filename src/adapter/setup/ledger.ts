import type { GitRunner } from '../../git/executable/runner.js';
import { ownPath, requireGit } from '../../git/layout.js';
import { withLock } from '../../git/lock.js';
import { escapeRegExp } from '../../model/glob.js';
import type { Session } from '../session.js';

interface Stored {
  version: 1;
  /** Each key that we set, with the repository's own earlier value. */
  config: Record<string, { value: string; previous: string | null }>;
  /** What we appended to `info/attributes`, and whether we made that file. */
  attributes: { text: string; created: boolean }[];
  /** Each folder that we put hooks in, and whether we made it. */
  hookFolders: Record<string, { created: boolean }>;
  /** The hooks of a clone that were asked for, if an install has said. */
  hooks?: string[];
  /** Whether the remotes' tags are to be tracked, if an install has said. */
  trackTags?: boolean;
  /** The tags that had a reflog before we gave one to each. */
  earlierTagLogs?: string[];
  /** `install --server` has been run. */
  server?: boolean;
}

/**
 * What we changed in a repository. Each change is noted first, so a kill leaves it undoable, and
 * is made under a lock, so two writers keep each other's notes.
 */
export class Ledger {
  /** As last read. Change it through `note`. */
  stored: Stored;
  private readonly git: GitRunner;
  private readonly path: string;

  constructor(private readonly session: Session) {
    this.git = requireGit(session.backend, 'set up a repository');
    this.path = ownPath(session.backend, 'installed.json');
    this.stored = this.read();
  }

  note(change: (stored: Stored) => void): Promise<void> {
    return this.locked(() => {
      change(this.stored);
      this.save();
    });
  }

  async setConfig(key: string, value: string): Promise<void> {
    if (this.session.config.get(key) === value) return;
    await this.locked(async () => {
      const noted = this.stored.config[key]?.previous;
      const previous = noted === undefined ? await this.localValue(key) : noted;
      this.stored.config[key] = { value, previous };
      this.save();
      await this.config(['--replace-all', key, value]);
    });
  }

  /** Sets a key that the user has left unset. */
  async setDefault(key: string, value: string): Promise<void> {
    if (this.session.config.get(key) === undefined) await this.setConfig(key, value);
  }

  addConfig(key: string, value: string): Promise<void> {
    return this.locked(() => this.config(['--add', key, value]));
  }

  removeConfig(key: string, value: string): Promise<void> {
    const pattern = `^${escapeRegExp(value).replaceAll('\\/', '/')}$`;
    return this.locked(() => this.config(['--unset-all', key, pattern]));
  }

  addAttribute(line: string): Promise<void> {
    const { files } = this.session.backend;
    return this.locked(() => {
      const existing = files.readText(this.attributesPath);
      if (existing?.split(/\r?\n/).includes(line)) return;
      const text = `${!existing || existing.endsWith('\n') ? '' : '\n'}${line}\n`;
      this.stored.attributes.push({ text, created: existing === undefined });
      this.save();
      files.append(this.attributesPath, text);
    });
  }

  /** A value that the user has changed since is theirs, and stays. */
  undo(): Promise<void> {
    const { files } = this.session.backend;
    return this.locked(async () => {
      for (const [key, { value, previous }] of Object.entries(this.stored.config).reverse()) {
        if ((await this.localValue(key)) !== value) continue;
        await this.config(
          previous === null ? ['--unset-all', key] : ['--replace-all', key, previous],
        );
      }
      for (const { text, created } of this.stored.attributes.toReversed()) {
        const whole = files.readText(this.attributesPath) ?? '';
        const rest = whole.endsWith(text)
          ? whole.slice(0, -text.length)
          : whole.replace(text.trimStart(), '');
        if (rest === '' && created) files.remove(this.attributesPath);
        else if (rest !== whole) files.write(files.realPath(this.attributesPath), rest);
      }
      files.remove(this.path);
    });
  }

  private locked(work: () => void | Promise<void>): Promise<void> {
    return withLock(this.session.backend, 'ledger', async () => {
      this.stored = this.read();
      await work();
    });
  }

  private read(): Stored {
    const empty: Stored = { version: 1, config: {}, attributes: [], hookFolders: {} };
    try {
      const text = this.session.backend.files.readText(this.path) ?? '{}';
      return { ...empty, ...(JSON.parse(text) as Partial<Stored>) };
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      this.session.warn(`${this.path} is damaged, so uninstall can't restore the config`);
      return empty;
    }
  }

  private save(): void {
    this.session.backend.files.write(this.path, `${JSON.stringify(this.stored, null, 2)}\n`);
  }

  private get attributesPath(): string {
    return `${this.session.backend.layout.commonDir}/info/attributes`;
  }

  private localValue(key: string): Promise<string | null> {
    return this.git.ask(['config', '--local', '--get', key]);
  }

  private async config(args: string[]): Promise<void> {
    await this.git.run(['config', '--local', ...args], { failure: 'refused' });
    this.session.config = await this.session.backend.readConfig();
  }
}

/** For `install` and `uninstall`: one at a time, each seeing what the one before it has done. */
export function withLedger<T>(session: Session, work: (ledger: Ledger) => Promise<T>): Promise<T> {
  requireGit(session.backend, 'set up a repository');
  return withLock(session.backend, 'install', async () => {
    [session.config] = await Promise.all([session.backend.readConfig(), session.rereadRefs()]);
    return work(new Ledger(session));
  });
}
