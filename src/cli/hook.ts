import { Session, type SessionOptions } from '../adapter/session.js';
import { updateStamp } from '../adapter/setup/stamp.js';
import { readHookInput, type HookInput } from '../hooks/input.js';
import { hookNamed } from '../hooks/names.js';
import { runPostHook } from '../hooks/post.js';
import { isStrict, parsePushInput, runPrePush } from '../hooks/pre-push.js';
import { upgradeInstall } from '../hooks/setup/upgrade.js';
import { toAmalgamError } from '../model/errors.js';
import { reportFailure } from './failure.js';
import { tell } from './output.js';
import { branchCheckLines } from './render/branch-check.js';
import { newsLines } from './render/heads.js';
import { noteLines, pushLines } from './render/tag-problems.js';

/** The way in for `git-amalgam hook …`, which skips the rest of the command line. */
export function main([, ...args]: string[], packageRoot: string): Promise<number> {
  return runHook(args, { dir: '.', obeyGitDir: true, packageRoot }).catch(reportFailure);
}

export async function runHook([name, ...args]: string[], options: SessionOptions): Promise<number> {
  // Before the off switch: over a file path, the pusher's environment reaches the server.
  if (name === 'pre-receive' || name === 'post-receive') {
    return (await import('./server-hook.js')).runServerHook(name, options);
  }
  const hook = hookNamed(name);
  if (process.env.AMALGAM_SKIP === '1') return 0;
  let input: HookInput | undefined;
  const open = async (): Promise<Session> => {
    const session = await Session.open({
      ...options,
      hook,
      prompt: false,
      remembersFailedLogins: true,
      preloaded: input?.preloaded,
      onProgress: undefined,
      onWarning: (message) => tell(`warning: ${message}`),
    });
    if (input?.isFromLauncher) await upgradeInstall(session);
    return session;
  };
  try {
    input = readHookInput(hook);
    if (hook === 'pre-push') {
      const refs = parsePushInput(input.text);
      if (refs.length === 0) return 0;
      const { ok, tags, branches, failures } = await runPrePush(await open(), args, refs);
      tell(...(tags ? pushLines(tags) : []), ...(branches ? branchCheckLines(branches, ok) : []));
      if (ok && failures.length > 0) throw failures[0];
      return ok ? 0 : 1;
    }
    const session = await open();
    const reflogAction = process.env.GIT_REFLOG_ACTION;
    const report = await runPostHook(session, hook, args, { reflogAction });
    tell(...newsLines(report), ...noteLines(report.tags ?? []));
    await updateStamp(session, report.isSettled === true);
    return 0;
  } catch (error) {
    const refuses = hook === 'pre-push' && (await isStrict(options));
    const outcome = refuses ? 'push refused (amalgam.strict)' : `${hook} could not do its check`;
    tell(`git-amalgam: ${outcome}: ${toAmalgamError(error).message}`);
    return refuses ? 1 : 0;
  }
}
