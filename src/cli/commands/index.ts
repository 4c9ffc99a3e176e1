import { BISECT_COMMANDS } from './bisect.js';
import { HEADS_COMMANDS } from './heads.js';
import { helpCommands } from './help.js';
import { LOG_COMMAND } from './log.js';
import { RECORD_COMMAND } from './record.js';
import { SETUP_COMMANDS } from './setup.js';
import { statusCommand } from './status.js';
import { TAG_COMMANDS } from './tags.js';
import type { Command } from '../command.js';

/** The first is `git amalgam` alone. */
export const COMMANDS: readonly Command[] = [
  statusCommand(() => COMMANDS),
  ...HEADS_COMMANDS,
  ...TAG_COMMANDS,
  RECORD_COMMAND,
  ...BISECT_COMMANDS,
  LOG_COMMAND,
  ...SETUP_COMMANDS,
  ...helpCommands(() => COMMANDS),
];
