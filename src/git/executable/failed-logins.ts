import { tryFiles, type Files } from '../files.js';
import { withoutCredentials } from '../remotes.js';

const DAY_MS = 24 * 60 * 60 * 1000;

interface FailedLogin {
  time: number;
  /** A digest of how the hook tried. Another way may work, so it is tried at once. */
  means: string;
  cause: string;
}

/** The remotes that a hook could not get into in the last day. Each has a file, so none is lost. */
export class FailedLogins {
  constructor(
    private readonly files: Files,
    private readonly folder: string,
  ) {}

  /** Why a hook last failed in this way, unless it is time to try again. */
  async recall(url: string, means: string): Promise<string | undefined> {
    if (!this.files.exists(this.folder)) return undefined;
    const failure = this.read(await this.pathFor(url));
    const age = Date.now() - Number(failure.time);
    const holds = age >= 0 && age < DAY_MS && failure.means === (await digestOf(means));
    return holds ? String(failure.cause) : undefined;
  }

  async remember(url: string, means: string, cause: string): Promise<void> {
    const failure: FailedLogin = { time: Date.now(), means: await digestOf(means), cause };
    const path = await this.pathFor(url);
    tryFiles(() => this.files.write(path, JSON.stringify(failure)));
  }

  async forget(url: string): Promise<void> {
    if (!this.files.exists(this.folder)) return;
    const path = await this.pathFor(url);
    tryFiles(() => this.files.remove(path));
    this.files.removeEmptyFolder(this.folder);
  }

  private read(path: string): Partial<FailedLogin> {
    try {
      return { ...(JSON.parse(this.files.readText(path) ?? '{}') as object) };
    } catch {
      return {};
    }
  }

  private async pathFor(url: string): Promise<string> {
    return `${this.folder}/${await digestOf(withoutCredentials(url))}`;
  }
}

/** URLs and commands may hold passwords, which must not be stored. */
async function digestOf(text: string): Promise<string> {
  const { createHash } = await import('node:crypto');
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}
