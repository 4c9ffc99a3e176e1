// Forwards, until their users have moved.
export {
  fetchedTagBranch as fetchedRecordTip,
  readTagBranchFile as readRecordFile,
} from './tag-branch-file.js';
