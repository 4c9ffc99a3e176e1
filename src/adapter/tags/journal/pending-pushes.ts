import type { Backend } from '../../../git/backend.js';
import { PushLogs } from './push-logs.js';

/** Stops waiting for pushes, and removes the files that were kept for them. */
export function forgetPendingPushes(backend: Backend): Promise<void> {
  const pushLogs = new PushLogs(backend);
  for (const ref of pushLogs.refs) pushLogs.release(ref, true);
  return Promise.resolve();
}
