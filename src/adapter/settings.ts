// Our settings: Git's config, on top of what a team has committed in `.gitamalgam`.
import { readBlobs } from '../git/commits.js';
import { parseConfig } from '../git/config-syntax.js';
import { Config, type ConfigEntry } from '../git/config.js';
import { TAGS } from '../git/refs.js';
import { entryOf, unique } from '../model/collections.js';
import { decodeLines } from '../model/tags/tag-file.js';
import { TagNames } from '../model/tags/tag-names.js';
import type { Session } from './session.js';

export const TEAM_FILE = '.gitamalgam';
const MAX_BYTES = 1 << 20;
const SHOWN_WARNINGS = 10;

/** The file comes from other people, so it can set only these, and none of them runs anything. */
const TEAM_KEYS =
  /^amalgam\.((floating|fixed|retired)tag|retiredcommit|ignoreremote|branchcheck|revset\..+)$/s;

export class Settings {
  private names: TagNames | undefined;

  constructor(
    private readonly own: Config,
    private readonly team: Config,
    private readonly warn: (message: string) => void,
    private readonly existingTags: () => string[],
  ) {}

  /** The team's values, then those of Git's config. */
  all(key: string): string[] {
    return [...this.team.all(key), ...this.own.all(key)];
  }

  /** Git's config wins. */
  get(key: string): string | undefined {
    return this.all(key).at(-1);
  }

  keysUnder(prefix: string): string[] {
    return unique([...this.team.keysUnder(prefix), ...this.own.keysUnder(prefix)]);
  }

  tagNames(): TagNames {
    this.names ??= new TagNames({
      floating: this.all('amalgam.floatingTag'),
      fixed: this.all('amalgam.fixedTag'),
      retired: this.all('amalgam.retiredTag'),
    });
    this.names.warnings(this.existingTags).forEach(this.warn);
    return this.names;
  }
}

const known = new WeakMap<Session, Map<string, Promise<Settings>>>();

/**
 * Reads the team's file at `HEAD`, which on a server is the default branch, and at `newerTips`,
 * whose single values win over those at `HEAD`. Asking again costs nothing.
 */
export function settingsOf(session: Session, newerTips: readonly string[] = []): Promise<Settings> {
  const commits = unique([session.refs.head.id, ...newerTips]).filter((id) => id !== null);
  const byCommits = entryOf(known, session, () => new Map<string, Promise<Settings>>());
  return entryOf(byCommits, commits.join(), () => settingsAt(session, commits));
}

/** Reads the team's file at those commits alone. */
export async function settingsAt(session: Session, commits: readonly string[]): Promise<Settings> {
  const { backend, config, quietAboutSettings } = session;
  let warned = 0;
  const warn = (message: string): void => {
    if (!quietAboutSettings && warned++ < SHOWN_WARNINGS) session.warn(message);
  };

  const versions = (await backend.findFile(commits, TEAM_FILE)).filter((blob) => blob !== null);
  const ids = versions.filter(({ size }) => size <= MAX_BYTES).map(({ id }) => id);
  if (ids.length < versions.length) warn(`${TEAM_FILE} is over 1 MiB, and is ignored`);
  const entries: ConfigEntry[] = [];
  for (const content of await readBlobs(backend, unique(ids))) {
    for (const entry of parseConfig(decodeLines(content).lines.join('\n'))) {
      if (!TEAM_KEYS.test(entry.key)) warn(`${TEAM_FILE} can't set ${entry.key}; it is ignored`);
      else if (entry.value === null)
        warn(`${TEAM_FILE} gives ${entry.key} no value; it is ignored`);
      else entries.push(entry);
    }
  }
  return new Settings(config, new Config(entries), warn, () => [
    ...session.refs.under(TAGS).keys(),
  ]);
}
