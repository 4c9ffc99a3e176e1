// "It got slower": a real program, a slowdown planted in its history, and no threshold to guess.
import { clonesOfOneRemote, heading } from './playground.js';

const [project] = clonesOfOneRemote('project');

/** A module that lists the words of a text, each once, and leaves out the commonest. */
function program(stopWords, isSlow) {
  const once = isSlow
    ? 'words.filter((word, i) => words.indexOf(word) === i)'
    : '[...new Set(words)]';
  return `const STOP_WORDS = new Set(${JSON.stringify(stopWords)});
export function vocabulary(text) {
  const words = text.toLowerCase().split(/\\W+/).filter((word) => !STOP_WORDS.has(word));
  return ${once};
}`;
}

const BENCHMARK = `import { vocabulary } from './vocabulary.mjs';
const text = Array.from({ length: 60000 }, (_, i) => 'w' + ((i * 7919) % 150)).join(' ');
const before = process.cpuUsage();
for (let round = 0; round < 3; round++) vocabulary(text);
const { user, system } = process.cpuUsage(before);
console.log(((user + system) / 1000).toFixed(1) + ' ms');`;

const write = (name, text) => `cat >${name} <<'END'\n${text}\nEND\n`;
const STOP_WORDS = 'a an and as at be by for from in is it of on or that the to was with'.split(
  ' ',
);
const SLOW_FROM = 13;

project.quietly(
  STOP_WORDS.map((word, i) => {
    const subject = i === SLOW_FROM ? 'Keep the words in an array' : `Leave out "${word}"`;
    return `${write('vocabulary.mjs', program(STOP_WORDS.slice(0, i + 1), i >= SLOW_FROM))}
      git add vocabulary.mjs; git commit -qm '${subject}'`;
  }).join('\n'),
);
project.quietly(`git tag v1.0 HEAD~${STOP_WORDS.length - 1}\n${write('bench.mjs', BENCHMARK)}`);

heading('The benchmark prints its time, and main is slower than v1.0');
project.show('git amalgam bisect start main v1.0');
project.show('git amalgam bisect run --metric node bench.mjs');
project.show('git amalgam bisect reset');
