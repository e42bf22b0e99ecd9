import type { OpenMachine } from '../open-machine';
import { commandNames, COMMANDS } from './commands';

/** The words that can take the place of the line's last one. */
export function completionsOf(open: OpenMachine, line: string): string[] {
  const lastCommand = line
    .split(/;|&&/)
    .at(-1)!
    .replace(/^\s*(?:[$#]\s+)?(?:sudo\s+)?/, '');
  const [name = '', ...words] = lastCommand.split(/\s+/);
  const offered =
    words.length === 0 ? commandNames() : COMMANDS.find((each) => each.name === name)?.complete?.(words, open);
  const start = (words.at(-1) ?? name).toLowerCase();
  return [...new Set(offered)].filter((word) => word.toLowerCase().startsWith(start));
}
