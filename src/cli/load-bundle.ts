// Without the `node:` prefix, which the oldest versions of Node don't know.
import { accessSync, constants, readFileSync, renameSync, writeFileSync } from 'fs';
import { Script } from 'vm';

export interface Bundle {
  main(args: string[], packageRoot: string): Promise<number>;
}

/**
 * Like `require`, but keeps V8's bytecode beside the file where it may, as Python does.
 * Compiling is otherwise an eighth of a short command. `build` tells one build from another.
 */
export function loadBundle(folder: string, name: string, build: string): Bundle {
  const filename = `${folder}/${name}.cjs`;
  const source = `(function (module, require) {${readFileSync(filename, 'utf8')}\n})`;
  const cachePath = `${folder}/${name}-${build}-${process.arch}-${process.versions.node}.bytecode`;
  const cachedData = attempt(() => readFileSync(cachePath));
  const script =
    (cachedData ? undefined : attempt(() => compileAndKeep(source, filename, folder, cachePath))) ??
    new Script(source, { filename, cachedData });
  const module = { exports: {} as Bundle };
  (script.runInThisContext() as (...args: unknown[]) => void)(module, require);
  return module.exports;
}

function compileAndKeep(
  source: string,
  filename: string,
  folder: string,
  cachePath: string,
): Script {
  accessSync(folder, constants.W_OK);
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const v8 = require('v8') as { setFlagsFromString(flags: string): void };
  // By default only the functions that have run would have bytecode.
  v8.setFlagsFromString('--no-lazy');
  const script = new Script(source, { filename });
  v8.setFlagsFromString('--lazy');
  const temporary = `${cachePath}.${process.pid}.bytecode`;
  writeFileSync(temporary, script.createCachedData(), { flush: true });
  renameSync(temporary, cachePath);
  return script;
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
