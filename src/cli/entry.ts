// The executable. It is built for very old Node versions too, so that they fail plainly.
const MIN_NODE = 20;

if (parseInt(process.versions.node, 10) < MIN_NODE) {
  // The hooks' launcher takes this status as a cue to try another Node.
  if (process.argv[2] !== 'hook')
    console.error(`error: git-amalgam needs Node ${MIN_NODE} or later`);
  process.exit(126);
}

const args = process.argv.slice(2);
const isHook = args[0] === 'hook' && /^p[a-z]+-/.test(args[1] ?? '') && !args.includes('-h');
// Hooks get a bundle of their own, which has nothing else to compile.
// eslint-disable-next-line @typescript-eslint/no-require-imports
const bundle = require(`${__dirname}/${isHook ? 'hook' : 'main'}.cjs`) as {
  main(args: string[], packageRoot: string): Promise<number>;
};
void bundle.main(args, __dirname.slice(0, -'/dist'.length)).then((status) => process.exit(status));
