import { resolve } from 'node:path';
import { Session, type SessionOptions } from '../adapter/session.js';
import { onAbort, throwIfAborted } from '../git/cancellation.js';
import { toAmalgamError } from '../model/errors.js';
import { objectOf } from './argument-checks.js';
import { METHODS, type Method } from './methods.js';
import { OPEN_FIELDS, type OpenOptions, type RemoteOptions } from './options.js';
import type { Repository } from './repository.js';

export async function openRepositoryOf(
  packageRoot: string | undefined,
  given: OpenOptions,
): Promise<Repository> {
  const checked = objectOf(OPEN_FIELDS, 'dir')(given, 'options') as OpenOptions;
  const { dir, fs, backend, onWarning, prompt, signal, http, onAuth, headers } = checked;
  const shared: SessionOptions = {
    ...{ fs, backend, onWarning, prompt, signal, http, onAuth, headers, packageRoot },
    // Resolved now, so that a later `process.chdir` can't lead to another repository.
    dir: resolve(dir),
  };
  await inSession(shared, {}, () => Promise.resolve());
  const methods = Object.entries(METHODS).map(([name, method]) => [name, bind(shared, method)]);
  return Object.fromEntries(methods) as Repository;
}

function bind(shared: SessionOptions, { parameters, run }: Method): unknown {
  return async (...passed: unknown[]) => {
    // `names.map(repository.tagHistory)` adds an index and the list to each call.
    const isMapped = typeof passed[1] === 'number' && Array.isArray(passed[2]);
    const given = isMapped ? passed.slice(0, 1) : passed;
    const args = Object.entries(parameters).map(([name, check], i) => check(given[i], name));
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
      onAuth: own.onAuth ?? shared.onAuth,
      headers: own.headers ?? shared.headers,
      signal: signals.length > 0 ? stop.signal : undefined,
    });
    const result = await work(session);
    // A step that may fail could have taken the abort for a lack of data.
    throwIfAborted(session.backend.cancellation.localSignal);
    return result;
  } catch (error) {
    throw toAmalgamError(error);
  } finally {
    for (const end of unlisten) end();
  }
}
