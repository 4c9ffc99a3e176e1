import { withLock } from '../../../git/lock.js';
import { resolvePath } from '../../../git/paths.js';
import { TAGS } from '../../../git/refs.js';
import { usageError } from '../../../model/errors.js';
import { parseMapFile, translateHgTags } from '../../../model/tags/hgtags.js';
import { parseTagFile, valuesIn } from '../../../model/tags/tag-file.js';
import { valuesToSettle } from '../../../model/tags/tag-rule.js';
import { fitsTagFile, looksLikeRef, REMOVED } from '../../../model/tags/tag-value.js';
import { plural, shortId } from '../../../model/wording.js';
import type { Session } from '../../../adapter/session.js';
import { OwnTagFile, type CommitOptions } from '../../../adapter/tags/files/own-tag-file.js';
import { readTagSources } from '../../../adapter/tags/sources.js';
import { tagFilePath } from '../../../adapter/tags/files/tag-files.js';

export interface ImportOptions extends CommitOptions {
  /** The path of a `.hgtags` to import instead of the tag refs. */
  hgtags?: string | undefined;
  /** The path of hg-git's `git-mapfile`. */
  map?: string | undefined;
}

export interface ImportResult {
  imported: string[];
  skipped: { name: string; reason: string }[];
  commit: string | null;
}

interface Plan {
  values: Map<string, string[]>;
  skipped: ImportResult['skipped'];
}

export function importTags(session: Session, options: ImportOptions = {}): Promise<ImportResult> {
  return withLock(session.backend, 'tags', async () => {
    await session.rereadRefs();
    return importUnderLock(session, options);
  });
}

async function importUnderLock(session: Session, options: ImportOptions): Promise<ImportResult> {
  const { hgtags, map } = options;
  if (hgtags === undefined && map !== undefined) throw usageError('--map goes with --hgtags');
  const own = await OwnTagFile.open(session, tagFilePath(session));
  const { values, skipped } =
    hgtags === undefined
      ? await fromRefs(session, own)
      : await fromHgTags(session, own, hgtags, map);
  const lines = [...values].flatMap(([name, list]) => list.map((value) => ({ name, value })));
  const subject = `Import ${plural(values.size, 'tag')}${hgtags === undefined ? '' : ' from Mercurial'}`;
  return {
    imported: [...values.keys()],
    skipped,
    commit: await own.commit(lines, subject, options),
  };
}

async function commitTags({ backend, refs }: Session): Promise<Map<string, string>> {
  const tags = [...refs.under(TAGS)];
  const found = await backend.peel(tags.map(([, { peeled }]) => peeled));
  const ofCommits = tags.filter((_, i) => found[i]?.type === 'commit');
  return new Map(ofCommits.map(([name, { peeled }]) => [name, peeled]));
}

async function fromRefs(session: Session, own: OwnTagFile): Promise<Plan> {
  const sources = await readTagSources(session);
  const commits = await commitTags(session);
  const plan: Plan = { values: new Map(), skipped: [] };
  for (const name of session.refs.under(TAGS).keys()) {
    const skip = (reason: string): number => plan.skipped.push({ name, reason });
    const commit = commits.get(name);
    const { claims, status, value } = await sources.weigh(name);
    if (commit === undefined) skip('it is not a tag of a commit');
    else if (!fitsTagFile(name) || looksLikeRef(name)) skip("the tag file can't hold its name");
    else if (status === 'conflict') skip('it is in conflict');
    else if (value !== commit) skip('its value here is obsolete');
    else {
      const values = valuesToSettle(valuesIn(own.file, name), commit, claims);
      if (values.length > 0) plan.values.set(name, values);
    }
  }
  return plan;
}

async function fromHgTags(
  session: Session,
  own: OwnTagFile,
  path: string,
  mapPath?: string,
): Promise<Plan> {
  const { storage, layout } = session.backend;
  const read = async (given: string): Promise<Uint8Array> => {
    const content = await storage.read(
      resolvePath(`${layout.workTree ?? layout.gitDir}/${layout.prefix}`, given),
    );
    if (!content) throw usageError(`no such file: ${given}`);
    return content;
  };
  const hgTags = parseTagFile(await read(path));
  for (const { line, message } of hgTags.problems)
    session.warn(`${path}, line ${line}: ${message}`);
  const commits = await commitTags(session);
  const map = mapPath === undefined ? new Map<string, string>() : parseMapFile(await read(mapPath));
  const { tags, untranslated } = translateHgTags(hgTags, map, (name) => commits.get(name));

  const distinct = new Map(untranslated.map((item) => [item.id + item.name, item]));
  const skipped = [...distinct.values()].map(({ name, id, line, isLast }) => ({
    name,
    reason: `no Git commit is known for ${isLast ? '' : 'its earlier value '}${shortId(id)} (line ${line})`,
  }));
  // What the tag file says of a name is newer than the conversion.
  const values = new Map([...tags].filter(([name]) => !own.file.tags.has(name)));
  for (const [name, history] of tags) {
    const isFiled = valuesIn(own.file, name).includes(history.at(-1) ?? REMOVED);
    if (!values.has(name) && !isFiled)
      skipped.push({ name, reason: 'the tag file has it already' });
  }
  return { values, skipped };
}
