// Preloaded into the executable: at the nth change to a file or run of Git that changes anything,
// it kills the process, or from then on fails every write as a full disk would.
const childProcess = require('node:child_process');
const fs = require('node:fs');

const [kind, limit] = process.env.FAULT.split(':');
const CHANGING = /^(commit|add|update-ref|stash|switch|merge|--add|--replace-all|restore)$/;
const { appendFileSync } = fs;
let steps = 0;
delete process.env.NODE_OPTIONS;

function step(tear) {
  if (++steps < Number(limit) || (kind === 'full' && !tear)) return;
  tear?.();
  if (kind === 'kill') process.kill(process.pid, 'SIGKILL');
  throw Object.assign(new Error('ENOSPC: no space left on device, write'), { code: 'ENOSPC' });
}

fs.appendFileSync = (path, data) => {
  step(() => appendFileSync(path, data.subarray(0, steps > Number(limit) ? 0 : data.length >> 1)));
  appendFileSync(path, data);
};

const { spawn } = childProcess;
childProcess.spawn = (command, args, options) => {
  if (args.some((arg) => CHANGING.test(arg))) step();
  return spawn(command, args, options);
};
