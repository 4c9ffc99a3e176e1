import { constants } from 'node:os';
import { resolve } from 'node:path';
import { Session } from '../../adapter/session.js';
import { sessionWords } from '../../api/bisect/describe.js';
import { runBisection } from '../../api/bisect/run.js';
import { isGitKilledBy } from '../../git/cancellation.js';
import { hint } from '../../model/wording.js';
import { JSON_FLAG, type Command, type Flag, type Invocation } from '../command.js';
import { reportFailure } from '../failure.js';
import { tell } from '../output.js';
import { reportBisection, suspectsLine } from '../render/bisect.js';
import { stopped, TestCommand, type TestSetting } from '../test-command.js';
import { testPlace } from '../test-place.js';

const FLAGS: Flag[] = [
  { name: 'flaky', help: 'take each result as evidence: the test fails only at times' },
  { name: 'metric', help: 'find where the last number that the test prints has changed' },
  { name: 'confidence', value: 'P', help: 'with either, stop at this probability (0.95)' },
  { name: 'timeout', value: 'SECONDS', help: 'end a test after this long, and count it as bad' },
  { name: 'jobs', short: 'j', value: 'N', help: 'test N commits at once, in temporary worktrees' },
  JSON_FLAG,
];

export const BISECT_RUN: Command = {
  name: 'bisect run',
  operands: ['CMD...'],
  takesRest: true,
  flags: FLAGS,
  summary: 'find the culprit with a test command',
  details: () => [
    'Exit status 0 is good, 125 is skip, any other up to 127 is bad, and the rest stop the run.',
    'With --metric, a test that fails or times out is skipped.',
    'The id of the commit under test is in AMALGAM_COMMIT.',
  ],
  examples: [
    ['bisect run npm test', 'after marking a good and a bad commit'],
    ['bisect run --flaky --jobs 4 make check', 'a test that fails now and then'],
    ['bisect run --metric ./bench.sh', 'it got slower'],
  ],
  async run(call) {
    const interruption = new AbortController();
    let status = 128 + constants.signals.SIGINT;
    // A test in a process group of its own hears no signal, so the run can and must end it.
    const isGrouped = call.has('jobs') || call.has('timeout');
    const signals = ['SIGINT', 'SIGHUP', ...(isGrouped ? (['SIGTERM'] as const) : [])] as const;
    const interrupt = (name: (typeof signals)[number]): void => {
      status = 128 + constants.signals[name];
      interruption.abort();
    };
    for (const name of signals) process.on(name, interrupt);
    const given = FLAGS.filter(({ name }) => call.has(name)).map(
      ({ name, value }) => `--${name}${value ? `=${call.value(name)}` : ''}`,
    );
    const goOn = hint('to go on', ['git', 'amalgam', 'bisect', 'run', ...given, ...call.operands]);
    try {
      return await run(call, { interruption, goOn });
    } catch (error) {
      // The signal also reaches our Git, and Node may tell of its death before it tells of the signal.
      const fatal = signals.find((name) => isGitKilledBy(name, error));
      if (fatal) interrupt(fatal);
      if (!interruption.signal.aborted) throw error;
      reportFailure(stopped('interrupted', goOn));
      return status;
    }
  },
};

async function run(
  call: Invocation,
  stopping: Pick<TestSetting, 'interruption' | 'goOn'>,
): Promise<number> {
  const session = await Session.open({
    ...call.sessionOptions,
    signal: stopping.interruption.signal,
  });
  const { layout } = session.backend;
  const [first, ...rest] = call.operands;
  const { prefix, program } = await testPlace(session, first, call.has('jobs'));
  if (prefix !== layout.prefix)
    tell(`some commits lack ${layout.prefix}, so the test runs from the root of the work tree`);
  const words = await sessionWords(session);
  const number = (flag: string): number | undefined =>
    call.has(flag) ? Number(call.value(flag)) : undefined;
  const [flaky, metric, timeout] = [call.has('flaky'), call.has('metric'), number('timeout')];
  const onTimeout = metric ? 'is skipped' : `counts as ${flaky ? 'a failure' : words.bad}`;
  const command = new TestCommand({
    ...stopping,
    words: [program, ...rest],
    root: layout.workTree ?? resolve(call.sessionOptions.dir),
    prefix,
    stdout: call.has('json') ? 2 : 1,
    metric,
    timeout,
    warn: (message) => session.warn(message),
    outcomes: {
      good: flaky ? 'passed' : `is ${words.good}`,
      bad: flaky ? 'failed' : `is ${words.bad}`,
      skip: metric ? 'failed, and is skipped' : 'is skipped',
      timedOut: `timed out after ${timeout} s, and ${onTimeout}`,
    },
  });
  const status = await runBisection(session, command.test, {
    flaky,
    metric,
    timeout,
    confidence: number('confidence'),
    jobs: number('jobs'),
    onProgress: (progress) => tell(suspectsLine(progress)),
  });
  await reportBisection(call, session, status);
  return status.state === 'found' && status.unchecked === 0 ? 0 : 1;
}
