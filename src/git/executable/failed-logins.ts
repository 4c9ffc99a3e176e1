import { NODE_HOST } from '../node/host.js';
import { withoutCredentials } from '../remotes.js';
import { ifPossible, type Storage } from '../storage.js';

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
    readonly storage: Storage,
    readonly folder: string,
  ) {}

  /** Why a hook last failed in this way, unless it is time to try again. */
  async recall(url: string, means: string): Promise<string | undefined> {
    if (!(await this.storage.exists(this.folder))) return undefined;
    const failure = await this.read(await this.pathFor(url));
    const age = Date.now() - Number(failure.time);
    const holds = age >= 0 && age < DAY_MS && failure.means === (await digestOf(means));
    return holds ? String(failure.cause) : undefined;
  }

  async remember(url: string, means: string, cause: string): Promise<void> {
    const failure: FailedLogin = { time: Date.now(), means: await digestOf(means), cause };
    const path = await this.pathFor(url);
    await ifPossible(this.storage.write(path, JSON.stringify(failure)));
  }

  async forget(url: string): Promise<void> {
    if (!(await this.storage.exists(this.folder))) return;
    const path = await this.pathFor(url);
    await ifPossible(this.storage.remove(path));
    await this.storage.removeEmptyFolder(this.folder);
  }

  private async read(path: string): Promise<Partial<FailedLogin>> {
    try {
      return { ...(JSON.parse((await this.storage.readText(path)) ?? '{}') as object) };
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
  return (await NODE_HOST.digest('sha256', text)).slice(0, 16);
}
