// Each method of `Repository`: the checks of its arguments, and the command that does its work.
import type { Session } from '../adapter/session.js';
import {
  boolean,
  callback,
  checkThat,
  isObject,
  listOf,
  number,
  objectOf,
  oneOf,
  optional,
  text,
  word,
  type Check,
  type Fields,
} from './argument-checks.js';
import { extendBisection, markCommits, resetBisection } from './bisect/commands.js';
import { runWithCallback } from './bisect/run.js';
import { bisectStatus } from './bisect/status.js';
import { undoMarks } from './bisect/undo.js';
import { allHeads, branchHeads } from './heads/report.js';
import { update } from './update/update.js';
import { countCommits, logEntries, selectIds } from './log.js';
import { CALL_FIELDS, REMOTE_FIELDS } from './options.js';
import { recordTags } from './team/job.js';
import type { Repository } from './repository.js';
import { takeSnapshot } from './snapshot.js';
import { repositoryStatus } from './status.js';
import { checkTags } from './tags/check.js';
import { tagHistory } from './tags/history.js';
import { importTags } from './tags/change/import.js';
import { listTags } from './tags/list.js';
import { pruneTags } from './tags/prune.js';
import { checkPush } from './push.js';
import { removeTags, setTag } from './tags/change/set.js';
import { syncTags } from './tags/sync.js';

export interface Method<Args extends unknown[] = never[], Result = Promise<unknown>> {
  /** In order. The last is an object, which may hold the call's signal and HTTP options. */
  parameters: Record<string, Check>;
  run: (session: Session, ...args: Args) => Result;
}

type Methods = {
  [Name in keyof Repository]: Method<Parameters<Repository[Name]>, ReturnType<Repository[Name]>>;
};

/** The type of a method's last argument. */
type OptionsOf<Name extends keyof Repository> =
  Required<Parameters<Repository[Name]>> extends [...unknown[], infer Last] ? Last : never;

function optionsOf<Name extends keyof Repository>(fields: Fields<OptionsOf<Name>>): Check {
  return optional(objectOf(fields));
}

/** What is no object is passed over, since `.then(repository.status)` gives the call any result. */
function ifObject(check: Check): Check {
  return (value, ...rest) => (isObject(value) ? check(value, ...rest) : undefined);
}

const callOptions = ifObject(objectOf(CALL_FIELDS));
const count = checkThat('a whole number', (value) => Number.isInteger(value) && Number(value) >= 0);
const LOG_FIELDS: Fields<OptionsOf<'log'>> = { ...CALL_FIELDS, maxCount: count, reverse: boolean };

const TAG_FIELDS = { ...CALL_FIELDS, remote: word, file: word };
const COMMIT_FIELDS = { commitMessage: word, noVerify: boolean };
const CHANGE_FIELDS = {
  ...REMOTE_FIELDS,
  ...COMMIT_FIELDS,
  local: boolean,
  push: boolean,
  remote: word,
};
const STEP_FIELDS = { ...CALL_FIELDS, checkout: boolean };
const pushedRef = objectOf(
  { localId: word, remoteRef: word, remoteId: word },
  'localId',
  'remoteRef',
  'remoteId',
);

export const METHODS: Methods = {
  status: { parameters: { options: callOptions }, run: (session) => repositoryStatus(session) },
  tags: { parameters: { options: optionsOf<'tags'>(TAG_FIELDS) }, run: listTags },
  tagHistory: {
    parameters: { name: word, options: optionsOf<'tagHistory'>(TAG_FIELDS) },
    run: tagHistory,
  },
  setTag: {
    parameters: {
      name: word,
      options: optionsOf<'setTag'>({ ...CHANGE_FIELDS, rev: text, force: boolean, message: word }),
    },
    run: setTag,
  },
  removeTags: {
    parameters: { names: listOf(word), options: optionsOf<'removeTags'>(CHANGE_FIELDS) },
    run: removeTags,
  },
  checkTags: {
    parameters: {
      options: optionsOf<'checkTags'>({ ...REMOTE_FIELDS, remote: word, offline: boolean }),
    },
    run: checkTags,
  },
  syncTags: {
    parameters: {
      options: optionsOf<'syncTags'>({
        ...REMOTE_FIELDS,
        remote: word,
        names: listOf(word),
        dryRun: boolean,
      }),
    },
    run: syncTags,
  },
  importTags: {
    parameters: {
      options: optionsOf<'importTags'>({
        ...CALL_FIELDS,
        ...COMMIT_FIELDS,
        hgtags: word,
        map: word,
      }),
    },
    run: importTags,
  },
  pruneTags: { parameters: { options: optionsOf<'pruneTags'>(REMOTE_FIELDS) }, run: pruneTags },
  checkPush: {
    parameters: {
      push: objectOf<OptionsOf<'checkPush'>>(
        {
          ...REMOTE_FIELDS,
          remote: word,
          url: word,
          tags: listOf(word),
          refs: listOf(pushedRef),
          askRemote: boolean,
        },
        'remote',
      ),
    },
    run: checkPush,
  },
  recordTags: {
    parameters: {
      options: optionsOf<'recordTags'>({
        ...REMOTE_FIELDS,
        remote: word,
        repair: boolean,
        dryRun: boolean,
      }),
    },
    run: recordTags,
  },
  heads: {
    parameters: { branch: optional(word), options: callOptions },
    run: (session, branch) => branchHeads(session, branch),
  },
  allHeads: { parameters: { options: callOptions }, run: (session) => allHeads(session) },
  update: {
    parameters: {
      options: optionsOf<'update'>({
        ...CALL_FIELDS,
        rev: text,
        from: word,
        onto: text,
        keep: text,
        undo: boolean,
        check: boolean,
        clean: boolean,
        merge: boolean,
        dryRun: boolean,
      }),
    },
    run: update,
  },
  bisect: { parameters: { options: callOptions }, run: (session) => bisectStatus(session) },
  bisectMark: {
    parameters: {
      verdict: oneOf('good', 'bad', 'skip'),
      revset: optional(text),
      options: optionsOf<'bisectMark'>(STEP_FIELDS),
    },
    run: markCommits,
  },
  bisectExtend: {
    parameters: { options: optionsOf<'bisectExtend'>(STEP_FIELDS) },
    run: extendBisection,
  },
  bisectUndo: { parameters: { options: optionsOf<'bisectUndo'>(STEP_FIELDS) }, run: undoMarks },
  bisectRun: {
    parameters: {
      test: callback,
      options: optionsOf<'bisectRun'>({
        ...CALL_FIELDS,
        flaky: boolean,
        metric: boolean,
        confidence: number,
        timeout: number,
      }),
    },
    run: runWithCallback,
  },
  bisectReset: {
    parameters: { options: callOptions },
    run: async (session) => void (await resetBisection(session)),
  },
  select: {
    parameters: { revset: text, options: callOptions },
    run: (session, revset) => selectIds(session, revset),
  },
  count: {
    parameters: { revset: text, options: callOptions },
    run: (session, revset) => countCommits(session, revset),
  },
  log: {
    parameters: { revset: text, options: ifObject(objectOf(LOG_FIELDS)) },
    run: logEntries,
  },
  snapshot: { parameters: { options: callOptions }, run: takeSnapshot },
};
