import { surveyChanges, type Change, type Survey } from '../../model/tag-branch/survey.js';
import type { Session } from '../session.js';
import { tagFilesAt } from './code-files.js';
import { gatherEvidence, type TagHost } from './evidence.js';

/** Judges changes of a host's tags. Its branches' tag files are read only if they could matter. */
export async function surveyHost(
  session: Session,
  host: TagHost,
  changes: readonly Change[],
): Promise<Survey> {
  const evidence = await gatherEvidence(session, host, changes);
  const survey = surveyChanges(changes, evidence);
  if (survey.rejected.length === 0 && !survey.taken.some(({ doubt }) => doubt)) return survey;
  await host.remote?.fetch(host.branchTips);
  return surveyChanges(changes, evidence, await tagFilesAt(session, host.branchTips));
}
