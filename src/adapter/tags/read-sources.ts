import { unique } from '../../model/collections.js';
import { REMOVED } from '../../model/tags/tag-value.js';
import { shellWord } from '../../model/wording.js';
import type { Session } from '../session.js';
import { settingsOf } from '../settings.js';
import { askRemote, type RemoteAnswer } from './remote/ask-remote.js';
import { HeadFiles, type HeadFile } from './files/head-files.js';
import type { Journal } from './journal/journal.js';
import { observeTags, warnOfDamage } from './journal/observe.js';
import { fetchedRecordTip, readRecordFile } from './files/record-file.js';
import { findRemote, type TagRemote } from './remote/remotes.js';
import { TagSources } from './sources.js';
import { tagFilePath } from './files/tag-files.js';

export interface SourceOptions {
  remote?: string | undefined;
  file?: string | undefined;
  /** Ask the remote first. */
  ask?: boolean | undefined;
}

/** The tag files at the heads, this clone's tags, and what is known of one remote's. */
export async function readTagSources(
  session: Session,
  options: SourceOptions = {},
): Promise<TagSources> {
  const path = tagFilePath(session, options.file);
  const journal = await observeTags(session, { thorough: true });
  warnOfDamage(session, journal);
  const remote = findRemote(session, journal, options.remote);
  const answer = remote && options.ask ? await askRemote(session, journal, remote) : undefined;
  const sources = await sourcesWithoutFiles(session, { path, journal, remote, answer });
  return withFilesAtHeads(sources, answer?.defaultTip === undefined ? [] : [answer.defaultTip]);
}

/** All but the tag files of the code. `pushedRecord` is a tip of the tag branch on its way there. */
export async function sourcesWithoutFiles(
  session: Session,
  known: { path: string; journal: Journal; remote?: TagRemote; answer?: RemoteAnswer },
  pushedRecord?: string,
): Promise<TagSources> {
  const { path, remote, answer } = known;
  const recordTip =
    answer?.recordTip === undefined ? fetchedRecordTip(session, remote) : answer.recordTip;
  const [settings, record] = await Promise.all([
    settingsOf(session, answer?.defaultTip === undefined ? [] : [answer.defaultTip]),
    readRecordFile(session, path, [recordTip ?? undefined, pushedRecord]),
  ]);
  const sources = new TagSources(session, {
    ...known,
    answer: answer && { ...answer, recordTip: recordTip ?? null },
    kinds: settings.tagNames(),
    files: [],
    record,
  });
  sources.noteHeard();
  return sources;
}

export async function withFilesAtHeads(
  sources: TagSources,
  extraTips: readonly string[],
): Promise<TagSources> {
  const { session, path } = sources;
  const heads = await HeadFiles.of(session, path, extraTips);
  const files = await heads.confirmed();
  if (heads.blobIds().length > 1) session.warnIfShallow();
  heads.warnOfProblems(files);
  return withFiles(sources, files);
}

/** A `.hgtags` that a conversion has left holds Mercurial's ids, which say nothing against a ref. */
export async function withFiles(
  sources: TagSources,
  files: readonly HeadFile[],
): Promise<TagSources> {
  const { session, path } = sources;
  if (!/(^|\/)\.hgtags$/.test(path)) return sources.with({ files });
  const values = files.flatMap(({ file }) => [...file.tags.values()].flatMap((tag) => tag.values));
  const found = await session.backend.peel(unique(values).filter((value) => value !== REMOVED));
  if (found.length === 0 || found.some(Boolean)) return sources.with({ files });

  const command = `git amalgam tags import --hgtags ${shellWord(path)}`;
  session.warn(
    `no id in ${path} is a commit here; if they are Mercurial's, translate them with: ${command}`,
  );
  const hasNoRef = ([name]: [string, unknown]): boolean =>
    sources.localSteps(name).length + sources.remoteSteps(name).length === 0;
  return sources.with({
    files: files.map(({ file, ...head }) => ({
      ...head,
      file: { ...file, tags: new Map([...file.tags].filter(hasNoRef)) },
    })),
  });
}
