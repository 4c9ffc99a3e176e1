// Runs the quick tests that .taprc lists; with --more, all others; or the files and folders named.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import './ready.js';

const testsIn = (path) =>
  statSync(path).isDirectory()
    ? readdirSync(path, { recursive: true })
        .filter((name) => name.endsWith('.test.js'))
        .map((name) => `${path}/${name}`)
    : [path];

const named = process.argv.slice(2);
const quick = readFileSync('.taprc', 'utf8').match(/test\/\S+/g);
const files = named.includes('--more')
  ? testsIn('test').filter((file) => !quick.includes(file))
  : (named.length > 0 ? named : quick).flatMap(testsIn);
const flags = ['--test', '--test-concurrency=3', '--test-reporter=spec'];
process.exit(spawnSync(process.execPath, [...flags, ...files], { stdio: 'inherit' }).status ?? 1);
