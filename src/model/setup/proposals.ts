// The settings that a project's tags suggest.
//
// | the tags                                      | the proposal                                  |
// | --------------------------------------------- | --------------------------------------------- |
// | `v1.2.3`; `release-1.2.3`; `1.2.3`            | fixed `v*.*.*`; `release-*.*.*`; `[0-9]*.*.*` |
// | `pkg@1.2.3`; `pkg/v1.2.3`                     | fixed `*@*.*.*`; `*/v*.*.*`                   |
// | `v1.2`, and no version of three parts         | fixed `v*.*`                                  |
// | `nightly`, `latest`, `app-stable` or the like | floating, by name                             |
// | `v1` or `v1.2`, at the commit of `v1.2.3`     | floating, by name                             |
// | `v1` alone, or any other name                 | none                                          |
import { groupBy } from '../collections.js';
import { looksFloating } from '../tags/tag-names.js';

export interface Proposal {
  key: 'fixedTag' | 'floatingTag';
  value: string;
}

/** A proposal is there to be read, and need not be complete. */
const MOST_OF_A_KIND = 5;
/** Other names would need quoting, in a glob or in the file. */
const PLAIN_NAME = /^[\w@./+-]+$/;
const VERSION = /^(|.*[-_/@]|(?:.*[-_/@])?v)\d+\.\d+(\.\d+)?$/;

/** `tags` gives the commit of each name. */
export function proposeSettings(tags: ReadonlyMap<string, string>): Proposal[] {
  const names = [...tags.keys()].filter((name) => PLAIN_NAME.test(name)).sort();
  const versions = names.flatMap((name) => {
    const [, prefix, patch] = VERSION.exec(name) ?? [];
    return prefix === undefined
      ? []
      : [{ name, start: globStart(prefix), isWhole: Boolean(patch) }];
  });
  const fixed = [...groupBy(versions, ({ start }) => start)]
    .sort(([, a], [, b]) => b.length - a.length)
    .map(([start, group]) => start + (group.some(({ isWhole }) => isWhole) ? '*.*.*' : '*.*'));

  const followers = new Set<string>();
  for (const { name } of versions.filter(({ isWhole }) => isWhole)) {
    const shorter = [name.replace(/\.\d+$/, ''), name.replace(/\.\d+\.\d+$/, '')];
    for (const short of shorter) if (tags.get(short) === tags.get(name)) followers.add(short);
  }
  const floating = names.filter(
    (name) => followers.has(name) || (looksFloating(name) && !/\d$/.test(name)),
  );
  const lines = (key: Proposal['key'], values: string[]): Proposal[] =>
    values.slice(0, MOST_OF_A_KIND).map((value) => ({ key, value }));
  return [...lines('fixedTag', fixed), ...lines('floatingTag', floating)];
}

/** One glob serves all the packages of a monorepo. */
function globStart(prefix: string): string {
  return prefix === '' ? '[0-9]' : prefix.replace(/^.+(?=[@/]v?$)/, '*');
}
