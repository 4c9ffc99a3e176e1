import { capability } from '../../git/capabilities/index.js';
import type { Installing } from '../../git/capabilities/installing.js';
import { ownPath } from '../../git/layout.js';
import { withLock } from '../../git/lock.js';
import type { Session } from '../session.js';

const FILE = 'installed.json';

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
  private constructor(
    private readonly session: Session,
    readonly git: Installing,
    /** As last read. Change it through `note`. */
    public stored: Stored,
  ) {}

  static async open(session: Session): Promise<Ledger> {
    return new Ledger(session, installingOf(session), await readStored(session));
  }

  note(change: (stored: Stored) => void): Promise<void> {
    return this.locked(() => {
      change(this.stored);
      return this.save();
    });
  }

  async setConfig(key: string, value: string): Promise<void> {
    if (this.session.config.get(key) === value) return;
    await this.changeConfig(async () => {
      const noted = this.stored.config[key]?.previous;
      const previous = noted === undefined ? await this.git.localConfig(key) : noted;
      this.stored.config[key] = { value, previous };
      await this.save();
      await this.git.setConfig(key, value);
    });
  }

  /** Sets a key that the user has left unset. */
  async setDefault(key: string, value: string): Promise<void> {
    if (this.session.config.get(key) === undefined) await this.setConfig(key, value);
  }

  /** Git lets only one process at a time write its config, and does not wait for its turn. */
  changeConfig(change: (git: Installing) => Promise<void>): Promise<void> {
    return this.locked(async () => {
      await change(this.git);
      this.session.config = await this.session.backend.readConfig();
    });
  }

  addAttribute(line: string): Promise<void> {
    const { storage } = this.session.backend;
    return this.locked(async () => {
      const existing = await storage.readText(this.attributesPath);
      if (existing?.split(/\r?\n/).includes(line)) return;
      const text = `${!existing || existing.endsWith('\n') ? '' : '\n'}${line}\n`;
      this.stored.attributes.push({ text, created: existing === undefined });
      await this.save();
      await storage.append(this.attributesPath, text);
    });
  }

  /** A value that the user has changed since is theirs, and stays. */
  undo(): Promise<void> {
    const { backend } = this.session;
    const { storage } = backend;
    return this.changeConfig(async (git) => {
      for (const [key, { value, previous }] of Object.entries(this.stored.config).reverse()) {
        if ((await git.localConfig(key)) !== value) continue;
        await (previous === null ? git.unsetConfig(key) : git.setConfig(key, previous));
      }
      for (const { text, created } of this.stored.attributes.toReversed()) {
        const whole = (await storage.readText(this.attributesPath)) ?? '';
        const rest = whole.endsWith(text)
          ? whole.slice(0, -text.length)
          : whole.replace(text.trimStart(), '');
        if (rest === '' && created) await storage.remove(this.attributesPath);
        else if (rest !== whole) await storage.write(storage.canonical(this.attributesPath), rest);
      }
      await storage.remove(ownPath(backend, FILE));
    });
  }

  private locked(work: () => Promise<void>): Promise<void> {
    return withLock(this.session.backend, 'ledger', async () => {
      this.stored = await readStored(this.session);
      await work();
    });
  }

  private save(): Promise<void> {
    const { backend } = this.session;
    const text = `${JSON.stringify(this.stored, null, 2)}\n`;
    return backend.storage.write(ownPath(backend, FILE), text);
  }

  private get attributesPath(): string {
    return `${this.session.backend.layout.commonDir}/info/attributes`;
  }
}

export function installingOf({ backend }: Session): Installing {
  return capability(backend, 'installing', 'set up a repository');
}

async function readStored(session: Session): Promise<Stored> {
  const empty: Stored = { version: 1, config: {}, attributes: [], hookFolders: {} };
  const path = ownPath(session.backend, FILE);
  const text = (await session.backend.storage.readText(path)) ?? '{}';
  try {
    return { ...empty, ...(JSON.parse(text) as Partial<Stored>) };
  } catch {
    session.warn(`${path} is damaged, so uninstall can't restore the config`);
    return empty;
  }
}

/** For `install` and `uninstall`: one at a time, each seeing what the one before it has done. */
export function withLedger<T>(session: Session, work: (ledger: Ledger) => Promise<T>): Promise<T> {
  installingOf(session);
  return withLock(session.backend, 'install', async () => {
    [session.config] = await Promise.all([session.backend.readConfig(), session.rereadRefs()]);
    return work(await Ledger.open(session));
  });
}
