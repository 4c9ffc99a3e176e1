import type { Files } from '../git/files.js';
import { findBlock, isShellScript, withBlock, withoutBlock } from './block.js';
import type { HookFolder } from './folder.js';
import type { HookName } from './names.js';

/** No dot: Node would take it for an extension that it can't run. */
const MOVED_SUFFIX = '-before-amalgam';
const RUN_MOVED = `[ ! -x "$0${MOVED_SUFFIX}" ] || exec "$0${MOVED_SUFFIX}" "$@"\n`;
/** A hook that looks at its own file name would break under another. */
const USES_OWN_NAME =
  /\0|\$\{?0|BASH_SOURCE|argv\[[01]\]|__file(?:name|__)|PROGRAM_NAME|import\.meta|FindBin/i;

/** One hook in a folder. Each change returns why it could not be made, or null. */
export class HookFile {
  readonly path: string;
  private readonly movedPath: string;

  constructor(
    private readonly files: Files,
    private readonly folder: HookFolder,
    private readonly name: HookName,
  ) {
    this.path = `${folder.path}/${name}`;
    this.movedPath = this.path + MOVED_SUFFIX;
  }

  /**
   * A shell script gets our block. Anything else, be it a link, another language or a script that
   * is switched off, is moved aside unchanged and called from a new one.
   */
  install(script: string): string | null {
    const { files, path, movedPath } = this;
    const stats = files.stat(path);
    const text = files.readText(path);
    const { state } = findBlock(text ?? '');
    if (state === 'damaged') return this.damaged();
    if (stats?.isSymbolicLink() && state === 'present') return null;
    const isOurs = state === 'present' || text === undefined;
    const canHoldBlock =
      isOurs || this.folder.husky !== undefined || (this.isExecutable() && isShellScript(text));
    if (stats && (!stats.isFile() || !canHoldBlock)) {
      if (this.isExecutable() && USES_OWN_NAME.test(text ?? '')) {
        return `${path} is not a plain shell script and may depend on its name; make it run "git amalgam hook ${this.name}" with its arguments and input`;
      }
      if (files.exists(movedPath) && files.stat(movedPath)?.ino !== stats.ino)
        return `${movedPath} is in the way`;
      // With a second name first, the hook is in place at every moment.
      if (!files.exists(movedPath)) files.link(path, movedPath);
      files.write(path, withBlock(undefined, script, RUN_MOVED), 0o755);
      return null;
    }
    const updated = withBlock(text, script, isOurs && files.exists(movedPath) ? RUN_MOVED : '');
    const mode = !stats ? 0o755 : this.folder.husky ? stats.mode : stats.mode | 0o100;
    if (updated !== text || mode !== stats?.mode) files.write(path, updated, mode);
    return null;
  }

  uninstall(): string | null {
    const { files, path, movedPath } = this;
    const text = files.readText(path) ?? '';
    const block = findBlock(text);
    if (block.state !== 'present') return block.state === 'damaged' ? this.damaged() : null;
    const rest = withoutBlock(text, block);
    const callsMoved = text.includes(RUN_MOVED) && files.exists(movedPath);
    if (callsMoved && rest === null) files.rename(movedPath, path);
    else if (callsMoved)
      files.write(path, text.slice(0, block.start) + text.slice(block.end) + RUN_MOVED);
    else if (rest === null) files.remove(path);
    else files.write(files.realPath(path), rest);
    return null;
  }

  hasBlock(): boolean {
    return findBlock(this.files.readText(this.path) ?? '').state !== 'absent';
  }

  /** Why Git would not run our hook. */
  problem(): string | null {
    const { files, path, folder, name } = this;
    const text = files.readText(path) ?? '';
    const { state } = findBlock(text);
    if (state === 'damaged') return this.damaged();
    if (state === 'absent' && !text.includes(`amalgam hook ${name}`))
      return `${name} is not installed in ${folder.path}`;
    if (folder.husky === undefined) return this.isExecutable() ? null : `${path} is not executable`;
    return files.exists(`${folder.husky}/${name}`)
      ? null
      : `husky has not been run in this work tree: ${folder.husky} is missing`;
  }

  private isExecutable(): boolean {
    const mode = this.files.stat(this.files.realPath(this.path))?.mode ?? 0;
    return process.platform === 'win32' || (mode & 0o111) !== 0;
  }

  private damaged(): string {
    return `a git-amalgam marker in ${this.path} is damaged; repair or delete that block by hand`;
  }
}
