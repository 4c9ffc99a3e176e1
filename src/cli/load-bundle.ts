// Without the `node:` prefix, which the oldest versions of Node don't know.
import { isAscii } from 'buffer';
import { accessSync, constants, readFileSync, renameSync, writeFileSync } from 'fs';
import { Script } from 'vm';

export interface Bundle {
  main: (args: string[], packageRoot: string) => Promise<number>;
}

/**
 * Like `require`, but keeps V8's bytecode beside the file where it may, as Python does. Compiling
 * is otherwise a large part of a short command. Each `use` of the bundle has a file of its own,
 * with only the functions that its first good run called, since loading the rest costs time too.
 */
export function loadBundle(folder: string, name: string, use: string): Bundle {
  const filename = `${folder}/${name}.cjs`;
  const [start, end] = ['(function (module, require) {', '\n})'].map((text) => Buffer.from(text));
  const bytes = Buffer.concat([start, readFileSync(filename), end]);
  // As Latin-1 the text needs no decoding.
  const source = bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8');
  const cachePath = `${folder}/${use}-${process.arch}-${process.versions.node}.bytecode`;
  const cachedData = attempt(() => readFileSync(cachePath));
  const script = new Script(source, { filename, cachedData });
  const module = { exports: {} as Bundle };
  (script.runInThisContext() as (...args: unknown[]) => void)(module, require);
  if (cachedData) return module.exports;

  const keepBytecode = (): void => {
    accessSync(folder, constants.W_OK);
    const temporary = `${cachePath}.${process.pid}.bytecode`;
    writeFileSync(temporary, script.createCachedData(), { flush: true });
    renameSync(temporary, cachePath);
  };
  return {
    async main(args, packageRoot) {
      const status = await module.exports.main(args, packageRoot);
      if (status === 0) attempt(keepBytecode);
      return status;
    },
  };
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
