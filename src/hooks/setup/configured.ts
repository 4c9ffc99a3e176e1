// From version 2.54, Git also runs the commands that `hook.<name>.*` in its config names.
import type { Session } from '../../adapter/session.js';
import { installingOf } from '../../adapter/setup/ledger.js';
import type { AnyHookName } from '../names.js';
import { callsHook } from './block.js';

/** The `<name>` under which Git's config runs this hook of ours, if this Git does run it. */
export async function configuredAs(
  session: Session,
  hook: AnyHookName,
): Promise<string | undefined> {
  const { config } = session;
  const names = config
    .subsections('hook')
    .filter((name) => callsHook(config.get(`hook.${name}.command`) ?? '', hook));
  if (names.length === 0) return undefined;
  const listed = await installingOf(session).configuredHooks(hook);
  return names.find((name) => listed.includes(name));
}
