/** Adds settings as `git -c` would, but keeps them out of the list of processes. */
export function settingsEnv(env: NodeJS.ProcessEnv, settings: string[]): NodeJS.ProcessEnv {
  if (settings.length === 0) return {};
  const quoted = settings.map((setting) => `'${setting.replaceAll("'", `'\\''`)}'`);
  return { GIT_CONFIG_PARAMETERS: [env.GIT_CONFIG_PARAMETERS, ...quoted].join(' ').trim() };
}
