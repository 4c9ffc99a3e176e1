// The library's whole surface. Whatever is exported here must keep working in every release.
import { fileURLToPath } from 'node:url';
import { openRepositoryOf, type OpenOptions, type Repository } from './api/repository.js';

/**
 * Opens the repository that holds `dir`.
 *
 * @example
 * const repository = await openRepository({ dir: '.' });
 * const stale = (await repository.tags()).filter((tag) => tag.local && tag.local !== tag.id);
 */
export function openRepository(options: OpenOptions): Promise<Repository> {
  return openRepositoryOf(fileURLToPath(new URL('..', import.meta.url)).slice(0, -1), options);
}

export { prePushCheck } from './api/pre-push-check.js';
export { AmalgamError, type ErrorCode, type Hint } from './model/errors.js';

export type { OpenOptions, Repository };
export type { BisectStatus } from './api/bisect/status.js';
export type { HeadInfo, HeadsReport } from './api/heads/report.js';
export type { UpdateResult } from './api/heads/update.js';
export type { LogEntry } from './api/log.js';
export type { TagHistory } from './api/tags/history.js';
export type { TagInfo } from './api/tags/list.js';
export type { TagProblem } from './api/tags/problems.js';
export type { Push, PushVerdict } from './api/tags/push-check.js';
