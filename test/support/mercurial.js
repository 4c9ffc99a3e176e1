import { spawn } from 'node:child_process';
import { Repo, temporaryFolder } from './sandbox.js';

const ENV = { HGPLAIN: '1', HGRCPATH: '', HGUSER: 'Tester', HGENCODING: 'utf-8' };

/** Real Mercurial, with the history of a Git repository. One process answers every command. */
export class Mercurial extends Repo {
  #unread = Buffer.alloc(0);

  /** Sorted by date, so that each revision's number is its place in commit order. */
  static async from(t, git) {
    const hg = new Mercurial(temporaryFolder(), ENV);
    hg.must('hg', ['--config', 'extensions.convert=', 'convert', '-q', '--datesort', git.dir, '.']);
    hg.server = spawn('hg', ['serve', '--cmdserver', 'pipe'], {
      cwd: hg.dir,
      env: { ...process.env, ...ENV },
    });
    hg.chunks = hg.server.stdout[Symbol.asyncIterator]();
    t.teardown(() => hg.server.stdin.end());
    await hg.#message();
    return hg;
  }

  /** Output and errors together. */
  async hg(...args) {
    const request = Buffer.from(args.join('\0'));
    const length = Buffer.alloc(4);
    length.writeUInt32BE(request.length);
    this.server.stdin.write(Buffer.concat([Buffer.from('runcommand\n'), length, request]));
    for (let text = ''; ;) {
      const [channel, data] = await this.#message();
      if (channel === 'r') return { status: data.readInt32BE(), text };
      text += data;
    }
  }

  async revisions(revset) {
    const { status, text } = await this.hg('log', '-r', revset, '-T', '{rev} ');
    if (status !== 0) throw new Error(`${revset}: ${text}`);
    return text.split(' ').filter(Boolean).map(Number);
  }

  async #message() {
    const header = await this.#take(5);
    return [String.fromCharCode(header[0]), await this.#take(header.readUInt32BE(1))];
  }

  async #take(count) {
    while (this.#unread.length < count) {
      this.#unread = Buffer.concat([this.#unread, (await this.chunks.next()).value]);
    }
    const taken = this.#unread.subarray(0, count);
    this.#unread = this.#unread.subarray(count);
    return taken;
  }
}
