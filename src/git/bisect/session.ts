// Beginning and ending a bisection. Without the executable, these write what Git would have.
import { refusal, usageError } from '../../model/errors.js';
import type { Opened } from '../backend.js';
import { capability } from '../capabilities/index.js';
import type { SessionKind, Terms } from './kind.js';
import { startLine, statePath } from './state.js';

const VERBS = /^(extend|help|log|next|replay|reset|run|skip|start|terms|undo|view|visualize)$/;
const STATE_FILES = ['START', 'NAMES', 'LOG', 'TERMS', 'ANCESTORS_OK', 'RUN', 'FIRST_PARENT'];

/** An open session is given up, as in Git. Without the executable, the new one has no checkouts. */
export async function beginSession(opened: Opened, kind: SessionKind): Promise<void> {
  const { backend, refs } = opened;
  checkTerms(kind.terms);
  if (backend.can.bisecting || kind.paths.length > 0)
    return capability(backend, 'bisecting', 'limit a bisection to paths').start(kind);
  const { id, branch } = refs.head;
  if (id === null) throw refusal('there is no commit to begin a bisection on');
  const write = (name: string, text: string): Promise<void> =>
    backend.storage.write(statePath(backend, name), `${text}\n`);
  await endSession(opened);
  await backend.updateRefs([{ ref: 'BISECT_HEAD', to: id }], 'amalgam bisect');
  await write('NAMES', '');
  await write('TERMS', `${kind.terms.new}\n${kind.terms.old}`);
  await write('LOG', startLine({ ...kind, noCheckout: true }));
  await setFirstParent(opened, kind.firstParent);
  await write('START', branch ?? id);
}

/** Confines the open session to first parents, or frees it. */
export function setFirstParent({ backend }: Opened, isConfined: boolean): Promise<void> {
  const path = statePath(backend, 'FIRST_PARENT');
  return isConfined ? backend.storage.write(path, '\n') : backend.storage.remove(path);
}

/** Git checks them too, but only after it has thrown the open session away. */
function checkTerms(terms: Terms): void {
  const taken = { new: ['good', 'old', terms.old], old: ['bad', 'new'] };
  for (const side of ['new', 'old'] as const) {
    const term = terms[side];
    if (!/^[\p{L}\p{N}][\p{L}\p{N}_+-]*$/u.test(term))
      throw usageError(`a term is one word, and "${term}" is not`);
    if (VERBS.test(term) || taken[side].includes(term))
      throw usageError(`"${term}" can't be the ${side} term: it has another meaning`);
  }
}

/** Goes back to `to`, or else to where the session began. Returns what Git says of it. */
export async function endSession({ backend, refs }: Opened, to?: string): Promise<string> {
  const { storage } = backend;
  const start = (await storage.readText(statePath(backend, 'START')))?.trim();
  const staysHere =
    start === undefined ||
    (await storage.exists(statePath(backend, 'HEAD'))) ||
    (to === undefined && start === (refs.head.branch ?? refs.head.id));
  if (backend.can.bisecting || !staysHere)
    return capability(backend, 'bisecting', 'go back to where the bisection began').reset(to);
  const marks = [...refs.under('refs/bisect/').keys()].map((name) => `refs/bisect/${name}`);
  await backend.updateRefs(
    [...marks, 'BISECT_HEAD', 'BISECT_EXPECTED_REV'].map((ref) => ({ ref, to: null })),
    'amalgam bisect',
  );
  for (const name of STATE_FILES) await storage.remove(statePath(backend, name));
  return '';
}
