import { PLATFORM } from '#platform';
import { rememberBranches } from '../adapter/heads/seen.js';
import { Session, type SessionOptions } from '../adapter/session.js';
import { onAbort, throwIfAborted } from '../git/cancellation.js';
import { toAmalgamError } from '../model/errors.js';
import { objectOf } from './argument-checks.js';
import { METHODS, type Method } from './methods.js';
import { OPEN_FIELDS, type OpenOptions, type RemoteOptions } from './options.js';
import type { Repository } from './repository.js';

/**
 * Opens the repository that holds `dir`.
 *
 * @example
 * const repository = await openRepository({ dir: '.' });
 * const stale = (await repository.tags()).filter((tag) => tag.local && tag.local !== tag.id);
 */
export async function openRepository(
  options: OpenOptions | (Partial<OpenOptions> & { gitdir: string }),
): Promise<Repository> {
  const warnings: string[] = [];
  const check = objectOf(OPEN_FIELDS, options?.gitdir ? 'gitdir' : 'dir');
  const given = check(options, 'options', (message) =>
    warnings.push(message),
  ) as Partial<OpenOptions>;
  const known = Object.entries(given).filter(([key]) => Object.hasOwn(OPEN_FIELDS, key));
  const shared: SessionOptions = {
    ...Object.fromEntries(known),
    // Resolved now, so that a later `process.chdir` can't lead to another repository.
    dir: PLATFORM.absolutePath(given.dir ?? given.gitdir ?? '.'),
    gitdir: given.gitdir ? PLATFORM.absolutePath(given.gitdir) : undefined,
    packageRoot: PLATFORM.packageRoot(),
  };
  for (const message of warnings) shared.onWarning?.(message);
  await inSession(shared, {}, () => Promise.resolve());
  const methods = Object.entries(METHODS).map(([name, method]) => [name, bind(shared, method)]);
  return Object.fromEntries(methods) as Repository;
}

function bind(shared: SessionOptions, { parameters, run }: Method): unknown {
  return async (...passed: unknown[]) => {
    // `names.map(repository.tagHistory)` adds an index and the list to each call.
    const isMapped = typeof passed[1] === 'number' && Array.isArray(passed[2]);
    const given = isMapped ? passed.slice(0, 1) : passed;
    const args = Object.entries(parameters).map(([name, check], i) =>
      check(given[i], name, shared.onWarning),
    );
    const own = (args.at(-1) ?? {}) as RemoteOptions;
    return inSession(shared, own, (session) => run(session, ...(args as never[])));
  };
}

async function inSession<T>(
  shared: SessionOptions,
  own: RemoteOptions,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  // Either signal stops the call, and neither has a hold on a snapshot that it returns.
  const stop = new AbortController();
  const signals = [shared.signal, own.signal].filter((signal) => signal !== undefined);
  const unlisten = signals.map((signal) => onAbort(signal, () => stop.abort(signal.reason)));
  try {
    const session = await Session.open({
      ...shared,
      http: own.http ?? shared.http,
      corsProxy: own.corsProxy ?? shared.corsProxy,
      onAuth: own.onAuth ?? shared.onAuth,
      headers: own.headers ?? shared.headers,
      signal: signals.length > 0 ? stop.signal : undefined,
    });
    const result = await rememberBranches(session)
      .then(() => work(session))
      .finally(() => session.backend.storage.flush());
    // A step that may fail could have taken the abort for a lack of data.
    throwIfAborted(session.backend.cancellation.localSignal);
    return result;
  } catch (error) {
    throw toAmalgamError(error);
  } finally {
    for (const end of unlisten) end();
  }
}
