import type { OpenMachine } from '../open-machine';
import { COMMANDS } from './commands';

/** The words that can take the place of the line's last one. */
export function completionsOf(open: OpenMachine, line: string): string[] {
  const [name = '', ...words] = line.trimStart().split(/\s+/);
  const offered =
    words.length === 0
      ? COMMANDS.map((each) => each.name)
      : COMMANDS.find((each) => each.name === name)?.complete?.(words, open);
  return (offered ?? []).filter((word) => word.startsWith(words.at(-1) ?? name));
}
