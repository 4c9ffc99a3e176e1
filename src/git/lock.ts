import type { Backend } from './backend.js';
import { ownPath } from './layout.js';

/**
 * Runs `work` while no other writer holds the lock of that name.
 * Whatever `work` changes it must also read, since another writer may have just finished.
 */
export function withLock<T>(
  backend: Backend,
  name: string,
  work: () => Promise<T>,
  patienceMs?: number,
): Promise<T> {
  const { storage, host, cancellation } = backend;
  const path = ownPath(backend, `${name}.lock`);
  return host.withLock({ storage, path, patienceMs, signal: cancellation.localSignal }, work);
}
