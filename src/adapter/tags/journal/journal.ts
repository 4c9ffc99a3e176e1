// The history of tag refs that Git does not keep. The format is in docs/architecture.md.
import type { Backend } from '../../../git/backend.js';
import { ownPath } from '../../../git/layout.js';
import { decodeBytes } from '../../../model/bytes.js';
import { entryOf } from '../../../model/collections.js';
import { AmalgamError, toAmalgamError } from '../../../model/errors.js';
import type { RefState } from '../../../model/tags/ref-changes.js';
import { STEP_KINDS, type Step } from '../../../model/tags/ref-steps.js';
import { isObjectId, NULL_ID, REMOVED } from '../../../model/tags/tag-value.js';

const VERSION = 1;
const MAX_ATTEMPTS = 20;

export interface TagRecord extends Omit<Step, 'run'> {
  /** The key of a remote; left out for this clone's own tags. */
  remote?: string | undefined;
  name: string;
  /** How far the ref's reflog has been read. */
  cursor?: string | undefined;
}

export interface AddressRecord {
  remote: string;
  address: string;
  /** The first release left the port out of an address. */
  withPort?: boolean;
}

/** A hook has recorded and told all that there was in the state with this digest. */
export interface CheckedRecord {
  checked: string;
}

export type JournalRecord = TagRecord | AddressRecord | CheckedRecord;

/** All that the journal says of one tag, in this clone or on one remote. */
export interface RefMemory extends RefState {
  steps: Step[];
  /** Those from before the remote got a new address. They no longer count. */
  former?: Step[];
  /** The `order` of the reflog entry at the cursor. */
  order: number | undefined;
}

export function now(): number {
  return Math.floor(Date.now() / 1000);
}

const newMemory = (): RefMemory => ({
  steps: [],
  object: NULL_ID,
  cursor: undefined,
  order: undefined,
});
const newTags = (): Map<string, RefMemory> => new Map();
const NO_MEMORY = newMemory();

/**
 * Only ever appended to, and without a lock that a kill could leave behind: each append is a
 * numbered run, and of two writers that pick the same number the later one is ignored and retries.
 */
export class Journal {
  readonly path: string;
  readonly addresses = new Map<string, AddressRecord>();
  readonly damagedLines: number[] = [];
  /** Why records are being kept in memory only. */
  writeError: AmalgamError | undefined;
  private readonly tagsByRemote = new Map<string | undefined, Map<string, RefMemory>>();
  private last = { run: 0, writer: '' };
  private readonly winners = new Set<string>();
  private read = { bytes: 0, lines: 0, endsOpen: false };

  constructor(private readonly backend: Backend) {
    this.path = ownPath(backend, 'journal');
    this.catchUp();
  }

  static open(backend: Backend): Promise<Journal> {
    return Promise.resolve(new Journal(backend));
  }

  /** Whether the journal ends with that `checked` record. Parses none of it. */
  static endsChecked(backend: Backend, digest: string): boolean {
    const ending = `"checked":"${digest}"}\n`;
    return (
      backend.files.read(ownPath(backend, 'journal'))?.subarray(-ending.length).toString() ===
      ending
    );
  }

  /** Does nothing if another process has written meanwhile. */
  markChecked(digest: string): void {
    this.append([{ checked: digest }]);
  }

  memory(remote: string | undefined, name: string): RefMemory {
    return this.tagsByRemote.get(remote)?.get(name) ?? NO_MEMORY;
  }

  /** The number of the last run. */
  get run(): number {
    return this.last.run;
  }

  /** The last value known; undefined for a tag never seen. */
  valueOf(remote: string | undefined, name: string): string | undefined {
    return this.memory(remote, name).steps.at(-1)?.value ?? undefined;
  }

  names(remote: string | undefined): string[] {
    return [...(this.tagsByRemote.get(remote)?.keys() ?? [])];
  }

  /** Those that were there when last seen. */
  presentNames(remote: string): string[] {
    return this.names(remote).filter((name) => (this.valueOf(remote, name) ?? REMOVED) !== REMOVED);
  }

  /** Appends what `plan` gives, and plans again if another process wrote first. */
  async update(plan: () => JournalRecord[] | Promise<JournalRecord[]>): Promise<void> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const records = await plan();
      if (records.length === 0 || this.append(records)) return;
    }
    throw new AmalgamError('io', `too many processes are writing to ${this.path}`);
  }

  /** Takes records for true until this command ends, and stores none of them. */
  suppose(records: readonly TagRecord[]): void {
    for (const record of records) this.remember({ ...record, run: this.last.run + 1 });
  }

  private append(records: JournalRecord[]): boolean {
    const stamp = { run: this.last.run + 1, writer: Math.random().toString(36).slice(2, 10) };
    if (!this.writeError) {
      const { bytes, endsOpen } = this.read;
      const opening = endsOpen ? '\n' : bytes === 0 ? `{"journal":${VERSION}}\n` : '';
      const lines = records.map((record) => `${JSON.stringify({ ...stamp, ...record })}\n`);
      try {
        this.backend.files.append(this.path, opening + lines.join(''));
      } catch (error) {
        this.writeError = toAmalgamError(error);
      }
    }
    if (this.writeError) {
      for (const record of records) this.apply({ ...stamp, ...record });
      return true;
    }
    this.catchUp();
    return this.winners.has(stamp.writer);
  }

  private catchUp(): void {
    const content = this.backend.files.read(this.path) ?? Buffer.alloc(0);
    const lines = decodeBytes(content.subarray(this.read.bytes)).split('\n');
    const open = lines.pop() ?? '';
    for (const line of lines) {
      this.read.lines++;
      if (!this.readLine(line) && !this.damagedLines.includes(this.read.lines, -1)) {
        this.damagedLines.push(this.read.lines);
      }
    }
    // An open line is read again next time: another process may still be writing it.
    if (open !== '' && !this.readLine(open)) this.damagedLines.push(this.read.lines + 1);
    this.read.bytes = content.lastIndexOf('\n') + 1;
    this.read.endsOpen = open !== '';
  }

  private readLine(line: string): boolean {
    let parsed: Record<string, unknown>;
    try {
      parsed = Object(JSON.parse(line)) as Record<string, unknown>;
    } catch {
      return line.trim() === '';
    }
    if (typeof parsed.journal === 'number') {
      if (parsed.journal <= VERSION) return true;
      const message = `${this.path} has format ${parsed.journal}, which needs a newer git-amalgam`;
      throw new AmalgamError('unsupported', message);
    }
    if (!isRecord(parsed)) return false;
    this.apply(parsed);
    return true;
  }

  private apply(record: StoredRecord): void {
    const { run, writer } = record;
    if (run > this.last.run) {
      this.last = { run, writer };
      this.winners.add(writer);
    } else if (writer !== this.last.writer) return;

    if ('address' in record) this.addresses.set(record.remote, record);
    else if (!('checked' in record)) this.remember(record);
  }

  private remember(record: TagRecord & Step): void {
    const tags = entryOf(this.tagsByRemote, record.remote, newTags);
    const memory = entryOf(tags, record.name, newMemory);
    const { steps } = memory;
    if (record.object !== undefined) {
      memory.object = record.object;
      memory.order = record.order;
    }
    memory.cursor = record.object === NULL_ID ? record.cursor : (record.cursor ?? memory.cursor);
    if (isAboutTrackingRef(record)) return;
    if (record.value === null) {
      memory.former = [...(memory.former ?? []), ...steps.splice(0)];
      return;
    }

    // An array that is pushed to takes room for 17 entries, and most tags have only one step.
    if (steps.length === 0) return void (memory.steps = [record]);
    const previous = steps.at(-1);
    // A tag object that we lacked stood in for its commit until now.
    if (previous && previous.value === (record.listed ?? record.object))
      previous.value = record.value;
    // The first release wrote a removal on a mere trace. If the tag is still there, it was none.
    const isDisproved =
      record.remote !== undefined &&
      previous?.value === REMOVED &&
      previous.listed === undefined &&
      steps.at(-2)?.value === record.value;
    if (isDisproved) steps.pop();
    steps.push(record);
  }
}

/** Such a record notes how a tracking ref stands, and says nothing of the remote. */
function isAboutTrackingRef({ remote, how, object, listed }: TagRecord): boolean {
  if (remote === undefined) return false;
  return how === 'set' || (how === 'asked' && object !== undefined && listed === undefined);
}

type StoredRecord = JournalRecord & { run: number; writer: string };

const isId = (id: unknown): boolean => typeof id === 'string' && isObjectId(id);
const isText = (text: unknown): boolean => text === undefined || typeof text === 'string';
const isNumber = (n: unknown): boolean => n === undefined || typeof n === 'number';

function isRecord(line: Record<string, unknown>): line is Record<string, unknown> & StoredRecord {
  if (!Number.isSafeInteger(line.run) || typeof line.writer !== 'string') return false;
  if ('checked' in line) return typeof line.checked === 'string';
  if ('address' in line) return typeof line.address === 'string' && typeof line.remote === 'string';
  return (
    typeof line.name === 'string' &&
    typeof line.time === 'number' &&
    (line.value === null || isId(line.value)) &&
    (STEP_KINDS as readonly unknown[]).includes(line.how) &&
    (line.object === undefined || line.object === line.value || isId(line.object)) &&
    (line.listed === undefined || isId(line.listed)) &&
    isNumber(line.order) &&
    isNumber(line.since) &&
    isText(line.remote) &&
    isText(line.cursor) &&
    isText(line.who) &&
    (line.replaces === undefined || (Array.isArray(line.replaces) && line.replaces.every(isId))) &&
    (line.overrules === undefined || (typeof line.overrules === 'number' && line.overrules < 1e6))
  );
}
