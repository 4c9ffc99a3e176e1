import { Session, type SessionOptions } from '../adapter/session.js';
import { updateStamp } from '../adapter/setup/stamp.js';
import { readHookInput, type HookInput } from '../hooks/input.js';
import { hookNamed, type HookName } from '../hooks/names.js';
import { runPostHook } from '../hooks/post.js';
import { isStrict, parsePushInput, runPrePush } from '../hooks/pre-push.js';
import { upgradeInstall } from '../hooks/setup/upgrade.js';
import { toAmalgamError } from '../model/errors.js';
import { reportFailure } from './failure.js';
import { tell } from './output.js';
import { branchCheckLines } from './render/branch-check.js';
import { newsLines } from './render/heads.js';
import { retiredPushLines } from './render/retired.js';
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
  try {
    const input = readHookInput(hook);
    const open = (): Promise<Session> => openForHook(hook, input, options);
    if (hook === 'pre-push') return await beforePush(open, args, input.text);
    await afterChange(await open(), hook, args);
    return 0;
  } catch (error) {
    const refuses = hook === 'pre-push' && (await isStrict(options));
    const outcome = refuses ? 'push refused (amalgam.strict)' : `${hook} could not do its check`;
    tell(`git-amalgam: ${outcome}: ${toAmalgamError(error).message}`);
    return refuses ? 1 : 0;
  }
}

async function openForHook(
  hook: HookName,
  { preloaded, isFromLauncher }: HookInput,
  options: SessionOptions,
): Promise<Session> {
  const session = await Session.open({
    ...options,
    preloaded,
    prompt: false,
    remembersFailedLogins: true,
    // A hook that runs after every commit and pull would repeat such warnings without end.
    quietAboutSettings: hook !== 'pre-push',
    onProgress: undefined,
    onWarning: (message) => tell(`warning: ${message}`),
  });
  if (isFromLauncher) await upgradeInstall(session);
  return session;
}

async function beforePush(
  open: () => Promise<Session>,
  args: string[],
  input: string,
): Promise<number> {
  const refs = parsePushInput(input);
  if (refs.length === 0) return 0;
  const { ok, retired, tags, branches, failures } = await runPrePush(await open(), args, refs);
  tell(
    ...(retired ? retiredPushLines(retired) : []),
    ...(tags ? pushLines(tags) : []),
    ...(branches ? branchCheckLines(branches, ok) : []),
  );
  if (ok && failures.length > 0) throw failures[0];
  return ok ? 0 : 1;
}

async function afterChange(
  session: Session,
  hook: Exclude<HookName, 'pre-push'>,
  args: string[],
): Promise<void> {
  const reflogAction = process.env.GIT_REFLOG_ACTION;
  const report = await runPostHook(session, hook, args, { reflogAction });
  tell(...newsLines(report), ...noteLines(report.tags ?? []));
  await updateStamp(session, report.isSettled === true);
}
