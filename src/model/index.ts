// The public part of the model, `git-amalgam/model`. It imports nothing of Node's.
export { bisectSearch, type BisectSearch, type BisectState } from './bisect/search.js';
export {
  bisectSets,
  type BisectLabel,
  type BisectMarks,
  type BisectSetName,
  type BisectSets,
  type Side,
} from './bisect/sets.js';
export { CommitSet } from './graph/commit-set.js';
export { Dag } from './graph/dag.js';
export { AmalgamError, type ErrorCode, type Hint, type Span } from './errors.js';
export { parseTagFile, type TagFile, type TagFileProblem } from './tags/tag-file.js';
export { mergeTagFiles, type TagMerge } from './tags/tag-merge.js';
export {
  fileClaim,
  resolveTag,
  type Claim,
  type Resolution,
  type TagStatus,
} from './tags/tag-rule.js';
export { REMOVED } from './tags/tag-value.js';
