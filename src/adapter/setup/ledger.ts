import type { GitRunner } from '../../git/executable/runner.js';
import { ownPath, requireGit } from '../../git/layout.js';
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
  /** The hooks asked for, if an install has said. */
  hooks?: string[];
}

/** What we changed in a repository. Each change is noted first, so a kill leaves it undoable. */
export class Ledger {
  readonly stored: Stored = { version: 1, config: {}, attributes: [], hookFolders: {} };
  private readonly git: GitRunner;
  private readonly path: string;

  constructor(private readonly session: Session) {
    this.git = requireGit(session.backend, 'set up a repository');
    this.path = ownPath(session.backend, 'installed.json');
    try {
      Object.assign(this.stored, JSON.parse(session.backend.files.readText(this.path) ?? '{}'));
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      session.warn(`${this.path} is damaged, so uninstall can't restore the config`);
    }
  }

  save(): void {
    this.session.backend.files.write(this.path, `${JSON.stringify(this.stored, null, 2)}\n`);
  }

  async setConfig(key: string, value: string): Promise<void> {
    if (this.session.config.get(key) === value) return;
    const previous = this.stored.config[key]?.previous;
    this.stored.config[key] = {
      value,
      previous:
        previous === undefined ? await this.git.ask(['config', '--local', '--get', key]) : previous,
    };
    this.save();
    await this.config(['--replace-all', key, value]);
  }

  async addConfig(key: string, value: string): Promise<void> {
    await this.config(['--add', key, value]);
  }

  async removeConfig(key: string, value: string): Promise<void> {
    await this.config(['--unset-all', key, `^${escapeRegExp(value).replaceAll('\\/', '/')}$`]);
  }

  addAttribute(line: string): void {
    const { files } = this.session.backend;
    const existing = files.readText(this.attributesPath);
    if (existing?.split('\n').includes(line)) return;
    const text = `${!existing || existing.endsWith('\n') ? '' : '\n'}${line}\n`;
    this.stored.attributes.push({ text, created: existing === undefined });
    this.save();
    files.append(this.attributesPath, text);
  }

  /** A value that the user has changed since is theirs, and stays. */
  async undo(): Promise<void> {
    const { files } = this.session.backend;
    for (const [key, { value, previous }] of Object.entries(this.stored.config).reverse()) {
      if ((await this.git.ask(['config', '--local', '--get', key])) !== value) continue;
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
      else if (rest !== whole) files.write(this.attributesPath, rest);
    }
    files.remove(this.path);
  }

  private get attributesPath(): string {
    return `${this.session.backend.layout.commonDir}/info/attributes`;
  }

  private async config(args: string[]): Promise<void> {
    await this.git.run(['config', '--local', ...args], { failure: 'refused' });
    this.session.config = await this.session.backend.readConfig();
  }
}
