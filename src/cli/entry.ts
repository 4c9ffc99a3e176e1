// The executable. It is built for very old Node versions too, so that they fail plainly.
import { loadBundle } from './load-bundle.js';

/** A digest of the bundles, which the build fills in. */
declare const BUILD: string;
const MIN_NODE = 20;

const args = process.argv.slice(2);
if (parseInt(process.versions.node, 10) < MIN_NODE) {
  // The hooks' launcher takes this status as a cue to try another Node.
  if (args[0] !== 'hook') console.error(`error: git-amalgam needs Node ${MIN_NODE} or later`);
  process.exit(126);
}

// Hooks get a bundle of their own, with half as much to load.
const isHook = args[0] === 'hook' && /^p[a-z]+-/.test(args[1] ?? '') && !args.includes('-h');
const bundle = isHook ? 'hook' : 'main';
const word = args[isHook ? 1 : args[0] === '-C' ? 2 : 0] ?? '';
const command = /^[a-z-]{1,20}$/.test(word) ? word : '';
void loadBundle(__dirname, bundle, `${bundle}-${command}-${BUILD}`)
  .main(args, __dirname.slice(0, -'/dist'.length))
  .then((status) => process.exit(status));
