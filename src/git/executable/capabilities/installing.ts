import { escapeRegExp } from '../../../model/glob.js';
import type { Installing } from '../../capabilities/installing.js';
import { settingsEnv } from '../git-settings.js';
import { fetchQuietly } from '../remote.js';
import { GitRunner } from '../runner.js';

export const installing: (git: GitRunner, backend: unknown) => Installing = (git) => {
  const changeConfig = async (...args: string[]): Promise<void> => {
    await git.run(['config', '--local', ...args], { failure: 'refused' });
  };
  return {
    nodePath: process.execPath,

    localConfig: (key) => git.ask(['config', '--local', '--get', key]),
    setConfig: (key, value) => changeConfig('--replace-all', key, value),
    addConfig: (key, value) => changeConfig('--add', key, value),
    unsetConfig(key, value) {
      const only = value === undefined ? [] : [`^${escapeRegExp(value).replaceAll('\\/', '/')}$`];
      return changeConfig('--unset-all', key, ...only);
    },

    async hooksPath() {
      const line = await git.text(['config', '--show-scope', '--path', '--get', 'core.hooksPath']);
      const tab = line.indexOf('\t');
      return { scope: line.slice(0, tab), value: line.slice(tab + 1, -1) };
    },
    async configuredHooks(event) {
      // An older Git has no such command. A hook that is turned off is listed with a word before it.
      return (await git.textIfAny(['hook', 'list', '-z', event]))?.split('\0') ?? [];
    },
    async tracksFilesIn(folder) {
      return (await git.text(['ls-files', '--', `:(top,literal)${folder}`])) !== '';
    },
    async tryCommand(command) {
      const result = await git.attempt(['-c', `alias.amalgam-check=!${command}`, 'amalgam-check']);
      return result.status === 0 ? null : result.stderr.trim();
    },

    fetchUnlogged(remote, refspec, seconds) {
      const env = { ...git.env, ...settingsEnv(git.env, ['core.logallrefupdates=false']) };
      const unlogged = new GitRunner(git.cwd, env, git.cancellation, git.login);
      return fetchQuietly(unlogged, remote, [refspec], seconds);
    },
    async packRefs() {
      await git.attempt(['pack-refs', '--all']);
    },
  };
};
