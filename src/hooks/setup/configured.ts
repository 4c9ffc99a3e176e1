// From version 2.54, Git also runs the commands that `hook.<name>.*` in its config names.
import type { Session } from '../../adapter/session.js';
import { requireGit } from '../../git/layout.js';
import type { AnyHookName } from '../names.js';
import { callsHook } from './block.js';

/** The `<name>` under which Git's config runs this hook of ours, if this Git does run it. */
export async function configuredAs(
  { backend, config }: Session,
  hook: AnyHookName,
): Promise<string | undefined> {
  const names = config
    .subsections('hook')
    .filter((name) => callsHook(config.get(`hook.${name}.command`) ?? '', hook));
  if (names.length === 0) return undefined;
  // An older Git has no such command. A hook that is turned off is listed with a word before it.
  const listed = await requireGit(backend, 'list hooks').textIfAny(['hook', 'list', '-z', hook]);
  return names.find((name) => listed?.split('\0').includes(name));
}
