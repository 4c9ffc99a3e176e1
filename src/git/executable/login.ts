// How Git gets into a remote depends on who is calling. A typed command prompts as Git would, and
// at a terminal has no time limit. A hook never prompts, and remembers for a day that it could not
// get in. The library prompts only if asked to, and takes a refused HTTP login to `onAuth`.
import { entryOf } from '../../model/collections.js';
import type { AmalgamError } from '../../model/errors.js';
import { shellWord } from '../../model/wording.js';
import { unlessAborted } from '../cancellation.js';
import type { Config } from '../config.js';
import type { LoginOptions } from '../git-options.js';
import { headersFor } from '../http-options.js';
import { rewriteUrl, unreachable, withoutCredentials } from '../remotes.js';
import type { FailedLogins } from './failed-logins.js';
import { settingsEnv } from './git-settings.js';
import { sparingJumpHosts, sshInBatchMode, withoutPrompts } from './no-prompts.js';
import { passwordCacheSettings } from './password-cache.js';
import { remoteComplaint, type RunOptions, type RunResult } from './run-result.js';

export interface Conversation {
  /** A remote's name, or a URL. */
  remote: string;
  isPush: boolean;
  seconds: number;
  run(options: RunOptions): Promise<RunResult>;
}

type Headers = Record<string, string>;

/** `ssh://…`, `git+ssh://…` or `host:path`. */
const SSH_URL = /^[a-z+]*ssh[a-z+]*:\/\/|^[^/:]+:(?!\/\/)/;
const HTTP_LOGIN_FAILED =
  /could not read (Username|Password)|Authentication failed|returned error: 40[13]/;
const SSH_LOGIN_FAILED =
  /Permission denied( \(|, please)|^Permission denied|Host key verification failed|Too many authentication failures|in batch mode/m;

/** As opposed to a remote that is down or absent, which fails quickly and may be back at once. */
function isLoginFailure({ status, stderr }: RunResult): boolean {
  const sshSaidNothing = stderr.startsWith('fatal: Could not read from remote');
  return (
    status !== 0 &&
    (sshSaidNothing || HTTP_LOGIN_FAILED.test(stderr) || SSH_LOGIN_FAILED.test(stderr))
  );
}

export class Login {
  /** The URLs that have let this call in. */
  private readonly entered = new Set<string>();
  /** What `onAuth` has given for each URL. */
  private readonly granted = new Map<string, Promise<Headers | undefined>>();
  private lastAtTerminal: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly options: LoginOptions,
    private readonly env: NodeJS.ProcessEnv,
    private readonly config: Config,
    private readonly failures: FailedLogins,
  ) {}

  get mayPrompt(): boolean {
    return this.options.prompt === true;
  }

  async converse(conversation: Conversation): Promise<RunResult> {
    const { remote, isPush } = conversation;
    const url = this.urlOf(remote, isPush);
    // Under `amalgam.strict` a remembered failure would refuse every tag push for a day.
    const remembers =
      this.options.remembersFailedLogins === true && !this.config.boolean('amalgam.strict', false);
    const earlier = remembers ? await this.failures.recall(url, this.means(url)) : undefined;
    if (earlier !== undefined) throw notTriedAgain(remote, earlier);

    const granted = this.granted.get(url);
    let result = await this.run(conversation, url, await granted);
    if (!granted && result.status !== 0 && HTTP_LOGIN_FAILED.test(result.stderr)) {
      const headers = await entryOf(this.granted, url, () => this.askCaller(url));
      if (headers) result = await this.run(conversation, url, headers);
    }
    // Once in, running out of time means a slow transfer, not a key that waits for a touch.
    const waitedInVain = result.timedOut === true && !this.entered.has(url);
    if (result.status === 0) {
      this.entered.add(url);
      await this.failures.forget(url);
    } else if (remembers && (waitedInVain || isLoginFailure(result))) {
      await this.failures.remember(
        url,
        this.means(url),
        withoutCredentials(remoteComplaint(result)),
      );
    }
    return result;
  }

  private async run(conversation: Conversation, url: string, login?: Headers): Promise<RunResult> {
    const { signal } = this.options;
    const settings = headerSettings(url, { ...this.options.headers, ...login });
    if (this.mayPrompt && (await isAtTerminal())) {
      const wouldAskAgain = /^https?:/.test(url) && !this.config.get('credential.helper');
      if (wouldAskAgain) settings.push(...(await passwordCacheSettings()));
      const env = settingsEnv(this.env, settings);
      // Two prompts at once could not be told apart.
      const turn = this.lastAtTerminal.then(() =>
        conversation.run({ env, signal, atTerminal: true }),
      );
      this.lastAtTerminal = turn.catch(() => undefined);
      return turn;
    }
    const env = { ...(await this.unattendedEnv(url)), ...settingsEnv(this.env, settings) };
    return conversation.run({ env, signal, timeLimitSeconds: conversation.seconds });
  }

  private async unattendedEnv(url: string): Promise<NodeJS.ProcessEnv> {
    const { env, config, mayPrompt } = this;
    if (mayPrompt && hasSshDialog(env)) return {};
    const silenced = mayPrompt ? sshInBatchMode(env, config) : withoutPrompts(env, config);
    if (!SSH_URL.test(url)) return silenced;
    const { storage, folder } = this.failures;
    return { ...silenced, ...(await sparingJumpHosts(env, storage, `${folder}-askpass`)) };
  }

  private async askCaller(url: string): Promise<Headers | undefined> {
    const { onAuth, headers, signal } = this.options;
    const answer = onAuth?.(withoutCredentials(url), { headers: { ...headers } });
    const credentials = await unlessAborted(Promise.resolve(answer), signal);
    return credentials && !credentials.cancel ? headersFor(credentials) : undefined;
  }

  private urlOf(remote: string, isPush: boolean): string {
    const { config } = this;
    const pushUrls = isPush ? config.all(`remote.${remote}.pushurl`) : [];
    return rewriteUrl(config, [...pushUrls, ...config.all(`remote.${remote}.url`), remote][0]);
  }

  /** All that a user would change to let a hook in. An agent's socket differs at each login. */
  private means(url: string): string {
    const { env, config } = this;
    const hasAgent = Boolean(env.SSH_AUTH_SOCK);
    return JSON.stringify([url, withoutPrompts(env, config), this.credentialHelpers(), hasAgent]);
  }

  private credentialHelpers(): string[] {
    const scopes = ['', ...this.config.subsections('credential').map((url) => `.${url}`)];
    return scopes.flatMap((scope) => this.config.all(`credential${scope}.helper`));
  }
}

/** They are set for the URL's own server, so that no other gets them. */
function headerSettings(url: string, headers: Headers): string[] {
  const server = /^https?:\/\/[^/]+/.exec(withoutCredentials(url))?.[0];
  if (server === undefined) return [];
  return Object.entries(headers).map(
    ([name, value]) => `http.${server}/.extraHeader=${name}: ${value}`,
  );
}

function hasSshDialog(env: NodeJS.ProcessEnv): boolean {
  const { SSH_ASKPASS, SSH_ASKPASS_REQUIRE, DISPLAY, WAYLAND_DISPLAY } = env;
  if (SSH_ASKPASS_REQUIRE === 'force') return true;
  return SSH_ASKPASS_REQUIRE !== 'never' && Boolean(SSH_ASKPASS && (DISPLAY || WAYLAND_DISPLAY));
}

async function isAtTerminal(): Promise<boolean> {
  const { isatty } = await import('node:tty');
  return [0, 1, 2].some(isatty);
}

function notTriedAgain(remote: string, cause: string): AmalgamError {
  const check = `git amalgam tags check --remote ${shellWord(withoutCredentials(remote))}`;
  return unreachable(
    remote,
    `the last try failed, so hooks wait a day or until "${check}" gets in (${cause})`,
  );
}
