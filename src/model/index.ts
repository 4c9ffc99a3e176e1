// The public part of the model, `git-amalgam/model`. It imports nothing of Node's.
export { bisectSearch, type BisectSearch, type BisectState } from './bisect-search.js';
export {
  bisectSets,
  type BisectMarks,
  type BisectSetName,
  type BisectSets,
} from './bisect-sets.js';
export { CommitSet } from './commit-set.js';
export { Dag } from './dag.js';
export { AmalgamError, type ErrorCode } from './errors.js';
export { parseTagFile, type TagFile } from './tag-file.js';
export { mergeTagFiles, type TagMerge } from './tag-merge.js';
export { fileClaim, resolveTag, type Claim, type Resolution } from './tag-rule.js';
export { REMOVED } from './tag-value.js';
