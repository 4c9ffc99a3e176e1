// The environment in which neither Git nor SSH asks the user anything.
import { shellWord } from '../../model/wording.js';
import type { Config } from '../config.js';
import { ifPossible, type Storage } from '../storage.js';

const END_SSH_AT_PASSWORD = `#!/bin/sh
# SSH takes an unanswered prompt for an empty password, and sends it. So this ends SSH instead.
case \${SSH_ASKPASS_PROMPT-}$1 in
  none* | confirm* | 'Enter passphrase'* | 'Enter PIN'* | *'(yes/no'*) exit 1 ;;
esac
echo 'Permission denied (a jump host wants a password).' >&2
kill "$PPID"
`;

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

/**
 * Batch mode doesn't reach the SSH that connects to a jump host, but the environment does.
 * `script` is where to keep the program that it is to ask for passwords.
 */
export async function sparingJumpHosts(
  env: NodeJS.ProcessEnv,
  storage: Storage,
  script: string,
): Promise<NodeJS.ProcessEnv> {
  if ((await storage.readText(script)) !== END_SSH_AT_PASSWORD) {
    await ifPossible(storage.write(script, END_SSH_AT_PASSWORD, 0o755));
  }
  // SSH asks such a program if it has a display and no terminal. `sshpass` gives it a terminal.
  return { SSH_ASKPASS: script, SSH_ASKPASS_REQUIRE: '', DISPLAY: env.DISPLAY || 'none' };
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
