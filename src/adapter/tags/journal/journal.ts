// The history of tag refs that Git does not keep. The format is in docs/formats.md.
import type { Backend } from '../../../git/backend.js';
import { ownPath } from '../../../git/layout.js';
import { withoutCredentials } from '../../../git/remotes.js';
import { ifPossible } from '../../../git/storage.js';
import { decodeBytes, encodeBytes } from '../../../model/bytes.js';
import { entryOf } from '../../../model/collections.js';
import { AmalgamError, toAmalgamError } from '../../../model/errors.js';
import type { RefState } from '../../../model/tags/ref-changes.js';
import { STEP_KINDS, type Step } from '../../../model/tags/ref-steps.js';
import { isObjectId, NULL_ID, REMOVED } from '../../../model/tags/tag-value.js';

const VERSION = 1;
const MAX_ATTEMPTS = 20;
const NEWLINE = 10;
const ENDING_BYTES = 100;

export interface TagEntry extends Omit<Step, 'run'> {
  /** The key of a remote; left out for this clone's own tags. */
  remote?: string | undefined;
  name: string;
  /** How far the ref's reflog has been read. */
  cursor?: string | undefined;
}

export interface AddressEntry {
  remote: string;
  address: string;
  /** The first release left the port out of an address. */
  withPort?: boolean;
}

/**
 * What was found out at a moment that won't come again. Each is kept for a remote, or a tag there:
 *
 *     tag-moves     `<commit>` for a harmless move to it, `<commit> <commit left>` for a stray one
 *     heard-after   `<run> <count>`: the remote confirmed that run's step with so many values recorded
 *     remote-tips   the tip of its default branch, as last fetched into no ref
 */
export const NOTE_KINDS = ['tag-moves', 'heard-after', 'remote-tips'] as const;
export type NoteKind = (typeof NOTE_KINDS)[number];

/**
 * A hook has told all that there was to tell in the state with this digest. A note has an empty
 * one, which makes release 4110a6f pass over it.
 */
interface CheckedEntry {
  checked: string;
  note?: { kind: string; key: string; text: string };
}

export type JournalEntry = TagEntry | AddressEntry | CheckedEntry;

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
  readonly addresses = new Map<string, AddressEntry>();
  readonly damagedLines: number[] = [];
  /** Why entries are being kept in memory only. */
  writeError: AmalgamError | undefined;
  /** An earlier release had written a password into it, which has just been taken out. */
  wasCleaned = false;
  private readonly tagsByRemote = new Map<string | undefined, Map<string, RefMemory>>();
  private readonly everyAddress = new Set<string>();
  private readonly notes = new Map<string, string>();
  private last = { run: 0, writer: '' };
  private readonly winners = new Set<string>();
  private read = { bytes: 0, lines: 0, endsOpen: false };

  private constructor(private readonly backend: Backend) {
    this.path = ownPath(backend, 'journal');
  }

  /** Earlier releases left a password in the address of some URLs. This takes it out. */
  static async open(backend: Backend): Promise<Journal> {
    const journal = new Journal(backend);
    const stored = await backend.storage.read(journal.path);
    journal.catchUp(stored);
    const addresses = [...journal.everyAddress].filter((text) => withoutPassword(text) !== text);
    if (!stored || addresses.length === 0) return journal;

    let text = decodeBytes(stored);
    for (const address of addresses) {
      const clean = withoutPassword(address).replace(/\/*(?:\.git)?\/*$/, '');
      text = text.replaceAll(JSON.stringify(address), () => JSON.stringify(clean));
    }
    await ifPossible(backend.storage.write(journal.path, encodeBytes(text)));
    const cleaned = new Journal(backend);
    cleaned.wasCleaned = true;
    cleaned.catchUp(await backend.storage.read(journal.path));
    return cleaned;
  }

  /** The digest of the `checked` entry that the journal ends with, if it does. Parses nothing. */
  static async lastChecked(backend: Backend): Promise<string | undefined> {
    const file = await backend.storage.open(ownPath(backend, 'journal'));
    if (!file) return undefined;
    try {
      const ending = await file.read(Math.max(0, file.size - ENDING_BYTES), ENDING_BYTES);
      return /"checked":"([^"]+)"}\n$/.exec(decodeBytes(ending))?.[1];
    } finally {
      await file.close();
    }
  }

  /** Does nothing if another process has written meanwhile. */
  async markChecked(digest: string): Promise<void> {
    await this.append([{ checked: digest }]);
  }

  note(kind: NoteKind, key: string): string | undefined {
    return this.notes.get(`${kind} ${key}`);
  }

  addNotes(kind: NoteKind, notes: readonly (readonly [string, string])[]): Promise<void> {
    return this.update(() =>
      notes
        .filter(([key, text]) => this.note(kind, key) !== text)
        .map(([key, text]) => ({ checked: '', note: { kind, key, text } })),
    );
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

  /** Appends what `plan` gives, and plans again if another process wrote first. */
  async update(plan: () => JournalEntry[] | Promise<JournalEntry[]>): Promise<void> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const entries = await plan();
      if (entries.length === 0 || (await this.append(entries))) return;
    }
    throw new AmalgamError('io', `too many processes are writing to ${this.path}`);
  }

  /** Takes entries for true until this command ends, and stores none of them. */
  suppose(entries: readonly TagEntry[]): void {
    for (const entry of entries) this.remember({ ...entry, run: this.last.run + 1 });
  }

  private async append(entries: JournalEntry[]): Promise<boolean> {
    const stamp = { run: this.last.run + 1, writer: Math.random().toString(36).slice(2, 10) };
    if (!this.writeError) {
      const { bytes, endsOpen } = this.read;
      const opening = endsOpen ? '\n' : bytes === 0 ? `{"journal":${VERSION}}\n` : '';
      const lines = entries.map((entry) => `${JSON.stringify({ ...stamp, ...entry })}\n`);
      try {
        await this.backend.storage.append(this.path, opening + lines.join(''));
      } catch (error) {
        this.writeError = toAmalgamError(error);
      }
    }
    if (this.writeError) {
      for (const entry of entries) this.apply({ ...stamp, ...entry });
      return true;
    }
    this.catchUp(await this.backend.storage.read(this.path));
    return this.winners.has(stamp.writer);
  }

  private catchUp(content: Uint8Array = new Uint8Array(0)): void {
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
    this.read.bytes = content.lastIndexOf(NEWLINE) + 1;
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
    if (!isEntry(parsed)) return false;
    this.apply(parsed);
    return true;
  }

  private apply(entry: StoredEntry): void {
    const { run, writer } = entry;
    if ('address' in entry) this.everyAddress.add(entry.address);
    if (run > this.last.run) {
      this.last = { run, writer };
      this.winners.add(writer);
    } else if (writer !== this.last.writer) return;

    if ('address' in entry) this.addresses.set(entry.remote, entry);
    else if (!('checked' in entry)) this.remember(entry);
    else if (entry.note) this.notes.set(`${entry.note.kind} ${entry.note.key}`, entry.note.text);
  }

  private remember(entry: TagEntry & Step): void {
    const tags = entryOf(this.tagsByRemote, entry.remote, newTags);
    const memory = entryOf(tags, entry.name, newMemory);
    const { steps } = memory;
    if (entry.object !== undefined) {
      memory.object = entry.object;
      memory.order = entry.order;
    }
    memory.cursor = entry.object === NULL_ID ? entry.cursor : (entry.cursor ?? memory.cursor);
    if (isAboutTrackingRef(entry)) return;
    if (entry.value === null) {
      memory.former = [...(memory.former ?? []), ...steps.splice(0)];
      return;
    }

    // An array that is pushed to takes room for 17 entries, and most tags have only one step.
    if (steps.length === 0) return void (memory.steps = [entry]);
    const previous = steps.at(-1);
    // While this clone lacked the tag object, its id stood in for the commit's.
    if (previous && previous.value === (entry.listed ?? entry.object)) previous.value = entry.value;
    // The first release noted a removal without asking the remote. The same value disproves it.
    const isDisproved =
      entry.remote !== undefined &&
      previous?.value === REMOVED &&
      previous.listed === undefined &&
      steps.at(-2)?.value === entry.value;
    if (isDisproved) steps.pop();
    steps.push(entry);
  }
}

/** The first release also kept what followed an `@` in a password. */
function withoutPassword(address: string): string {
  return withoutCredentials(address).replace(/^[^/]*@/, '');
}

/** Such an entry notes how a tracking ref stands, and says nothing of the remote. */
function isAboutTrackingRef({ remote, how, object, listed }: TagEntry): boolean {
  if (remote === undefined) return false;
  return how === 'set' || (how === 'asked' && object !== undefined && listed === undefined);
}

type StoredEntry = JournalEntry & { run: number; writer: string };

const isId = (id: unknown): boolean => typeof id === 'string' && isObjectId(id);
const isText = (text: unknown): boolean => text === undefined || typeof text === 'string';
const isNumber = (n: unknown): boolean => n === undefined || typeof n === 'number';

function isEntry(line: Record<string, unknown>): line is Record<string, unknown> & StoredEntry {
  if (!Number.isSafeInteger(line.run) || typeof line.writer !== 'string') return false;
  if ('checked' in line) {
    const { text = '' } = Object(line.note) as { text?: unknown };
    return typeof line.checked === 'string' && typeof text === 'string';
  }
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
