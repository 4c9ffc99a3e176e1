import { decodeBytes, fromHex } from '../model/bytes.js';
import { AmalgamError, usageError } from '../model/errors.js';
import type { Config } from './config.js';
import { isWindowsPath, resolvePath } from './paths.js';
import { BRANCHES, REMOTE_BRANCHES, TAGS } from './refs.js';
import type { Storage } from './storage.js';

export const TRACKED_TAGS = 'refs/amalgam/remotes/';
const TRACKING_REFSPEC = /^\+refs\/tags\/\*:refs\/amalgam\/remotes\/(.+)\/\*$/;
const DEFAULT_TIME_LIMIT = 20;

/** What a relative path in a URL is resolved against. */
interface Location {
  storage: Pick<Storage, 'canonical'>;
  layout: { gitDir: string; workTree: string | null };
}

export interface Remote {
  name: string;
  url: string;
  /** Where its pushes go, after `pushurl` and `pushInsteadOf`. */
  pushUrls: string[];
  refspecs: string[];
  /** The folder under `TRACKED_TAGS` that Git fetches its tags to. It outlives a rename. */
  tagFolder: string | undefined;
}

/** A tag of this clone, or the tracking ref of a remote's. */
export function isTagRef(ref: string): boolean {
  return ref.startsWith(TAGS) || ref.startsWith(TRACKED_TAGS);
}

export function trackingRefspec(folder: string): string {
  return `+refs/tags/*:${TRACKED_TAGS}${folder}/*`;
}

export function listRemotes(config: Config): Remote[] {
  return config.subsections('remote').flatMap((name) => {
    const [url, ...moreUrls] = config.all(`remote.${name}.url`);
    if (url === undefined) return [];
    const refspecs = config.all(`remote.${name}.fetch`);
    const tagFolder = refspecs.map((spec) => TRACKING_REFSPEC.exec(spec)?.[1]).find(Boolean);
    return [
      { name, url, refspecs, tagFolder, pushUrls: pushUrlsOf(config, name, [url, ...moreUrls]) },
    ];
  });
}

function pushUrlsOf(config: Config, name: string, urls: string[]): string[] {
  const explicit = config.all(`remote.${name}.pushurl`);
  if (explicit.length > 0) return explicit;
  const rewritten = urls.flatMap((url) => rewriteBy(config, 'pushInsteadOf', url) ?? []);
  return rewritten.length > 0 ? rewritten : urls;
}

/** The current branch's remote, else `origin`, else the only one. */
export function defaultRemote(config: Config, branch: string | null): Remote | undefined {
  const remotes = listRemotes(config);
  const named = (name?: string): Remote | undefined => remotes.find((r) => r.name === name);
  const upstream = branch === null ? undefined : config.get(`branch.${branch}.remote`);
  return named(upstream) ?? named('origin') ?? (remotes.length === 1 ? remotes[0] : undefined);
}

/** The ref in which a fetch from `remote` stores its `ref`. */
export function trackingRef(remote: Remote, ref: string): string | undefined {
  for (const refspec of remote.refspecs) {
    const [from, to] = refspec.replace(/^\+/, '').split(':');
    if (!to) continue;
    if (from === ref || BRANCHES + from === ref) return to;
    const [start, end] = from.split('*');
    const matches = end !== undefined && ref.startsWith(start) && ref.endsWith(end);
    if (matches) return to.replace('*', () => ref.slice(start.length, ref.length - end.length));
  }
  return undefined;
}

export interface Upstream {
  /** The ref in this repository that stands for it. */
  ref: string;
  /** Its name on the remote, without `refs/heads/`. */
  branch: string;
}

export function upstreamOf(config: Config, branch: string): Upstream | undefined {
  const remote = config.get(`branch.${branch}.remote`);
  const merge = config.get(`branch.${branch}.merge`);
  if (remote === undefined || merge === undefined) return undefined;
  const name = merge.replace(/^refs\/heads\//, '');
  if (remote === '.')
    return { ref: merge.startsWith('refs/') ? merge : BRANCHES + name, branch: name };
  const configured = listRemotes(config).find((candidate) => candidate.name === remote);
  const ref =
    (configured && trackingRef(configured, merge)) ?? `${REMOTE_BRANCHES}${remote}/${name}`;
  return { ref, branch: name };
}

export function remoteTimeLimit(config: Config): number {
  const text = config.get('amalgam.remoteTimeout') ?? String(DEFAULT_TIME_LIMIT);
  if (Number(text) > 0 && Number(text) <= 86_400) return Number(text);
  throw usageError(`amalgam.remoteTimeout must be a number of seconds, not "${text}"`);
}

export function withoutCredentials(text: string): string {
  return (
    text
      .replace(/\b((?:https?|ftps?):\/\/)[^/\s]*@/gi, '$1')
      // Under other schemes the user's name is no secret.
      .replace(/(:\/\/[^/:@\s]*):[^/\s]*@/g, '$1@')
      // Some hosts take a token in the query.
      .replace(/(\/[^?\s/]*)\?[\w.-]+=[^\s'"]*/g, '$1')
  );
}

export function unreachable(url: string, cause: string): AmalgamError {
  return new AmalgamError('remote-unreachable', withoutCredentials(`can't reach ${url}: ${cause}`));
}

/** A URL after the user's `insteadOf` rules. */
export function rewriteUrl(config: Config, url: string): string {
  return rewriteBy(config, 'insteadOf', url) ?? url;
}

function rewriteBy(config: Config, key: string, url: string): string | undefined {
  let best = { from: '', to: '' };
  for (const to of config.subsections('url')) {
    for (const from of config.all(`url.${to}.${key}`)) {
      if (url.startsWith(from) && from.length > best.from.length) best = { from, to };
    }
  }
  return best.from === '' ? undefined : best.to + url.slice(best.from.length);
}

/** The folder that a URL names, if it is on this file system. */
export function localPathOf({ storage, layout }: Location, url: string): string | undefined {
  const path = pathInUrl(url, isWindowsPath(layout.gitDir));
  return path && storage.canonical(resolvePath(layout.workTree ?? layout.gitDir, path));
}

/** Undefined for the URL of a host. */
export function pathInUrl(url: string, onWindows: boolean): string | undefined {
  if (!url.startsWith('file://')) return /^[^/\\]{2,}:/.test(url) ? undefined : url;
  const escapes = /(%[0-9a-f]{2})+/gi;
  const path = url
    .replace(/^file:\/\/(localhost(?=\/))?/, '')
    .replace(escapes, (run) => decodeBytes(fromHex(run.replaceAll('%', ''))));
  return onWindows ? path.replace(/^\/(?=[a-z]:)/i, '') : path;
}

const USUAL_PORTS: Record<string, string> = { http: '80', https: '443', ssh: '22', git: '9418' };

/** One spelling for all the URLs of a repository: no scheme, user, usual port or `.git`. */
export function addressOf(location: Location, config: Config, url: string): string {
  const rewritten = rewriteUrl(config, url);
  const full = /^([\w+.-]+):\/\/(?:[^/]*@)?([^/]*?)(?::(\d*))?(\/.*)?$/s.exec(rewritten);
  const [, scheme = '', host, port, path = ''] = full ?? [];
  const address =
    localPathOf(location, rewritten) ??
    (full
      ? `${host}${port && port !== USUAL_PORTS[scheme] ? `:${port}` : ''}${path}`
      : rewritten.replace(/^(?:[^/@]*@)?([^/:]*):\/?/, '$1/'));
  return withoutCredentials(address).replace(/\/*(?:\.git)?\/*$/, '');
}
