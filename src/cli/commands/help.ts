import { usageError } from '../../model/errors.js';
import { didYouMean } from '../../model/wording.js';
import type { Command } from '../command.js';
import { completionScript } from '../completion.js';
import { helpFor, revsetHelp } from '../help.js';
import { writeTo } from '../output.js';

export function helpCommands(commands: () => readonly Command[]): Command[] {
  return [
    {
      name: 'completion',
      operands: ['bash|zsh'],
      flags: [],
      summary: 'print a completion script for your shell',
      examples: [['completion bash >> ~/.bashrc', 'or zsh, after compinit in ~/.zshrc']],
      run({ operands: [shell] }) {
        if (shell !== 'bash' && shell !== 'zsh')
          throw usageError(`the shell is bash or zsh, not "${shell}"`);
        writeTo(1, completionScript(shell, commands()));
      },
    },
    {
      name: 'help',
      operands: ['[TOPIC...]'],
      flags: [],
      summary: 'show help on a command, or on revsets',
      examples: [['help update', 'what update does with uncommitted changes']],
      run(call) {
        const topic = call.operands.join(' ');
        if (topic === 'revsets' || topic === 'revset') return call.report(null, revsetHelp);
        const command = commands().find(({ name }) => name === topic);
        if (command) return call.report(null, () => helpFor(command, commands()));
        const topics = ['revsets', ...commands().map(({ name }) => name)];
        throw usageError(`no help on "${topic}"${didYouMean(topic, topics)}`);
      },
    },
  ];
}
