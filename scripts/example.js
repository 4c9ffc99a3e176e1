// Runs an example that is in TypeScript, which Node 20 can't: npm run example -- NAME [ARG...]
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { transformSync } from 'esbuild';

const [name, ...args] = process.argv.slice(2);
const names = readdirSync('examples').flatMap((file) => /^(.*)\.ts$/.exec(file)?.[1] ?? []);
if (!names.includes(name)) {
  console.error(`usage: npm run example -- ${names.join('|')} [ARG...]`);
  process.exit(2);
}
const { code } = transformSync(readFileSync(`examples/${name}.ts`), { loader: 'ts' });
const options = { input: code, stdio: ['pipe', 'inherit', 'inherit'] };
process.exit(
  spawnSync(process.execPath, ['--input-type=module', '-', ...args], options).status ?? 1,
);
