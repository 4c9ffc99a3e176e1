// The environment in which neither Git nor SSH asks the user anything.
import { shellWord } from '../../model/wording.js';
import type { Config } from '../config.js';

/** A `GIT_ASKPASS` that is set stays: editors and CI jobs hand over their tokens by it. */
export function withoutPrompts(env: NodeJS.ProcessEnv, config: Config): NodeJS.ProcessEnv {
  return {
    GIT_TERMINAL_PROMPT: '0',
    // When it is empty, Git passes over `core.askPass` and `SSH_ASKPASS`, which open dialogs.
    GIT_ASKPASS: env.GIT_ASKPASS ?? '',
    SSH_ASKPASS_REQUIRE: 'never',
    GCM_INTERACTIVE: 'never',
    ...sshInBatchMode(env, config),
  };
}

/** With no terminal and no batch mode, SSH tries an empty password three times. */
export function sshInBatchMode(env: NodeJS.ProcessEnv, config: Config): NodeJS.ProcessEnv {
  const command =
    env.GIT_SSH_COMMAND ?? config.get('core.sshCommand') ?? shellWord(env.GIT_SSH ?? 'ssh');
  const flag = batchFlag(env.GIT_SSH_VARIANT ?? config.get('ssh.variant') ?? 'auto', command);
  return flag === undefined ? {} : { GIT_SSH_COMMAND: `${command.trimEnd()} ${flag}` };
}

function batchFlag(variant: string, command: string): string | undefined {
  const firstWord = /^\s*(?:"([^"]*)"|'([^']*)'|(\S*))/.exec(command)?.slice(1).join('') ?? '';
  const program = firstWord.replace(/^.*[/\\]|\.exe$/gi, '').toLowerCase();
  const kind = variant === 'auto' ? program : variant;
  if (kind === 'plink' || kind === 'putty') return '-batch';
  // The first takes no options, the second gets `-batch` from Git, and the third answers prompts.
  const needsNone = kind === 'simple' || kind === 'tortoiseplink' || program === 'sshpass';
  return needsNone ? undefined : '-o BatchMode=yes';
}
