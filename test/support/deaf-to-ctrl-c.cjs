// Preloaded into the executable. On a busy machine Node may tell of a child's exit before it tells
// of the Ctrl-C that caused it. This makes that delay endless, so a test need not wait for luck.
const on = process.on.bind(process);
process.on = (event, listener) => on(event, event === 'SIGINT' ? () => undefined : listener);
