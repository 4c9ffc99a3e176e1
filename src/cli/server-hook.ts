import { Session, type SessionOptions } from '../adapter/session.js';
import { checkReceive } from '../api/team/receive-check.js';
import { recordPush } from '../api/team/receive.js';
import { readHookInput } from '../hooks/input.js';
import type { ServerHookName } from '../hooks/names.js';
import { isStrict } from '../hooks/pre-push.js';
import { readReceivedPush } from '../hooks/server-input.js';
import { upgradeInstall } from '../hooks/setup/upgrade.js';
import { toAmalgamError } from '../model/errors.js';
import { tell } from './output.js';
import { findingsLines, receiveLines } from './render/receive.js';

/** What this prints reaches the pusher, after `remote:`. */
export async function runServerHook(
  hook: ServerHookName,
  options: SessionOptions,
): Promise<number> {
  try {
    const { text, preloaded, isFromLauncher } = readHookInput(hook);
    const push = readReceivedPush(text, process.env);
    const session = await Session.open({
      ...options,
      quietAboutSettings: hook === 'post-receive',
      prompt: false,
      preloaded,
      onProgress: undefined,
      onWarning: (message) => tell(`git-amalgam: warning: ${message}`),
    });
    if (isFromLauncher) await upgradeInstall(session);
    if (hook === 'post-receive') {
      tell(...findingsLines(await recordPush(session, push)));
      return 0;
    }
    const verdict = await checkReceive(session, push);
    tell(...receiveLines(verdict));
    return verdict.ok ? 0 : 1;
  } catch (error) {
    const { message } = toAmalgamError(error);
    if (hook === 'post-receive') {
      tell(`git-amalgam: the push is not recorded yet; the next one will try again: ${message}`);
      return 0;
    }
    const refuses = await isStrict(options);
    const outcome = refuses ? 'push refused (amalgam.strict)' : `${hook} could not do its check`;
    tell(`git-amalgam: ${outcome}: ${message}`);
    return refuses ? 1 : 0;
  }
}
