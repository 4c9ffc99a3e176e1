import { refusal } from '../../model/errors.js';
import type { Config } from '../config.js';
import type { Host } from '../host.js';

type Role = 'author' | 'committer';

/** Who acts and when, as Git writes it: `Name <address> seconds zone`. Refuses without a name. */
export function identity(host: Host, config: Config, role: Role): string {
  const line = identityIfAny(host, config, role);
  if (line.startsWith(' <')) throw refusal("set user.name in the repository's config first");
  return line;
}

/** For a reflog, where the name may be empty. */
export function identityIfAny({ env }: Host, config: Config, role: Role): string {
  const [name, email] = ['name', 'email'].map((part) => {
    const fromEnv = env[`GIT_${role}_${part}`.toUpperCase()];
    const text = fromEnv ?? config.get(`${role}.${part}`) ?? config.get(`user.${part}`) ?? '';
    return text.replace(/[<>\n]/g, '').trim();
  });
  const now = new Date();
  const minutes = Math.abs(now.getTimezoneOffset());
  const digits = String(Math.floor(minutes / 60) * 100 + (minutes % 60)).padStart(4, '0');
  const zone = (now.getTimezoneOffset() > 0 ? '-' : '+') + digits;
  return `${name} <${email}> ${Math.floor(now.getTime() / 1000)} ${zone}`;
}
