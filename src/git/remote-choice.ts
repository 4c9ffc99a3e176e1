import { AmalgamError } from '../model/errors.js';
import { didYouMean } from '../model/wording.js';
import type { Opened } from './backend.js';
import { defaultRemote, listRemotes, localPathOf, type Remote } from './remotes.js';

/** What `--remote` means: a remote of the config, a URL, or undefined where there is no default. */
export async function findRemote(
  { backend, config, refs }: Opened,
  name?: string,
): Promise<Remote | string | undefined> {
  if (name === undefined) return defaultRemote(config, refs.head.branch);
  const remotes = listRemotes(config);
  const remote = remotes.find((known) => known.name === name);
  if (remote) return remote;
  const { storage } = backend;
  const path = localPathOf(backend, name);
  const isUrl =
    path === undefined || (await storage.exists(path)) || (await storage.exists(`${path}.git`));
  if (isUrl) return name;
  const names = remotes.map((known) => known.name);
  throw new AmalgamError('unknown-name', `unknown remote "${name}"${didYouMean(name, names)}`);
}
