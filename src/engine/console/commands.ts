import { InputError } from '../../pci/problems';
import { accessCommands } from './access';
import { quoted } from './arguments';
import type { ConsoleCommand } from './command';
import { deviceCommands } from './device';
import { driverCommands } from './driver';
import { lspci } from './lspci';
import { editCommands } from './edit';
import { firmwareCommands } from './firmware';
import { pathCommands } from './path';
import { policyCommands } from './policy';
import { platformCommands } from './platform';
import { setpciCommands } from './setpci';
import { suggestionFor } from './suggestion';

/** The editor or the page takes these when they are the whole line, so they get here only when they are not. */
const standingAlone = (name: string, summary: string): ConsoleCommand => ({
  name,
  usage: name,
  summary,
  run() {
    throw new InputError(`Put ${name} on a line of its own, with nothing else.`);
  },
});

const help: ConsoleCommand = {
  name: 'help',
  usage: 'help [COMMAND]',
  summary: 'List the commands, or explain one.',
  run([name], context) {
    if (name !== undefined) {
      const { usage, summary, help: more } = commandNamed(name);
      for (const line of [usage, summary, ...(more ? ['', ...more.split('\n')] : [])]) context.print(line);
      return;
    }
    const width = Math.max(...COMMANDS.map((each) => each.name.length));
    for (const each of COMMANDS) context.print(`${each.name.padEnd(width)}  ${each.summary.replace(/\.$/, '')}`);
    context.note('Type help and a name for its arguments. Numbers are hex. Only the emulated copy is ever changed.');
  },
  complete: (words) => (words.length === 1 ? commandNames() : []),
};

export const COMMANDS: readonly ConsoleCommand[] = [
  ...setpciCommands,
  lspci,
  ...accessCommands,
  ...deviceCommands,
  ...driverCommands,
  ...platformCommands,
  ...editCommands,
  ...firmwareCommands,
  ...pathCommands,
  ...policyCommands,
  standingAlone('changes', 'List the lines that changed the machine.'),
  standingAlone('undo', 'Take back the last change.'),
  standingAlone('redo', 'Make an undone change again.'),
  { name: 'clear', usage: 'clear', summary: 'Empty the transcript in the page.', run() {} },
  help,
];

export const commandNames = (): string[] => COMMANDS.map(({ name }) => name);

export function commandNamed(name: string): ConsoleCommand {
  const command = COMMANDS.find((each) => each.name === name);
  if (command) return command;
  throw new InputError(
    `There is no command ${quoted(name)}.${suggestionFor(name, commandNames())} Type help for the list.`,
  );
}
