import { Session, type SessionOptions } from '../adapter/session.js';
import { checkPush } from '../api/tags/push-check.js';
import { readHookInput, type HookInput } from '../hooks/input.js';
import { hookNamed } from '../hooks/names.js';
import { runPostHook } from '../hooks/post.js';
import { isStrict, parsePushInput } from '../hooks/pre-push.js';
import { toAmalgamError } from '../model/errors.js';
import { reportFailure } from './failure.js';
import { tell, renderLines, writeTo } from './output.js';
import { headWarnings, updatedLine } from './render/heads.js';
import { noteLines, pushLines } from './render/tag-problems.js';

/** The way in for `git-amalgam hook …`, which skips the rest of the command line. */
export function main([, ...args]: string[], packageRoot: string): Promise<number> {
  return runHook(args, { dir: '.', obeyGitDir: true, packageRoot }).catch(reportFailure);
}

export async function runHook([name, ...args]: string[], options: SessionOptions): Promise<number> {
  const hook = hookNamed(name);
  if (process.env.AMALGAM_SKIP === '1') return 0;
  let input: HookInput | undefined;
  const open = (): Promise<Session> =>
    Session.open({
      ...options,
      hook,
      preloaded: input?.preloaded,
      onProgress: undefined,
      onWarning: (message) => tell(`warning: ${message}`),
    });
  try {
    input = readHookInput(hook);
    if (hook === 'pre-push') {
      const refs = parsePushInput(input.text);
      if (refs.length === 0) return 0;
      const verdict = await checkPush(await open(), {
        remote: args.at(0) ?? 'origin',
        url: args.at(1),
        refs,
      });
      writeTo(2, renderLines(pushLines(verdict), false));
      return verdict.ok ? 0 : 1;
    }
    const {
      event,
      heads,
      tags = [],
    } = await runPostHook(await open(), hook, args, process.env.GIT_REFLOG_ACTION);
    const happened = !event
      ? []
      : [event.kind === 'updated' ? updatedLine(event.id, event.subject) : 'created new head'];
    writeTo(
      2,
      renderLines([...happened, ...(heads ? headWarnings(heads) : []), ...noteLines(tags)], false),
    );
    return 0;
  } catch (error) {
    const refuses = hook === 'pre-push' && (await isStrict(options));
    const outcome = refuses ? 'push refused (amalgam.strict)' : `${hook} could not do its check`;
    tell(`git-amalgam: ${outcome}: ${toAmalgamError(error).message}`);
    return refuses ? 1 : 0;
  }
}
