/** Runs one line against a copy of the machine. */
import { Emulator } from '../../emulator/emulator';
import type { Trace } from '../../emulator/trace';
import { mapMachine, type Machine } from '../../pci/machine';
import { InputError } from '../../pci/problems';
import type { OpenMachine } from '../open-machine';
import { platformOf } from '../platforms/input-platform';
import type { ConsoleContext, ConsoleSettings } from './command';
import { COMMANDS } from './commands';

export type Output = { kind: 'result' | 'note' | 'error'; text: string } | { kind: 'trace'; trace: Trace };

export interface LineResult {
  output: Output[];
  /** `refused` is bad input, and `no` a command that ran and whose answer is "no". */
  status: 'ok' | 'no' | 'refused';
}

export async function runLine(
  open: OpenMachine,
  line: string,
  settings: ConsoleSettings,
): Promise<LineResult & { machine: Machine; settings: ConsoleSettings }> {
  const output: Output[] = [];
  const outcome: { status: LineResult['status']; machine?: Machine } = { status: 'ok' };
  const context: ConsoleContext = {
    open,
    emulator: new Emulator(
      mapMachine(open.machine, (fn) => fn),
      platformOf(open),
    ),
    settings: { ...settings },
    print: (text) => output.push({ kind: 'result', text }),
    note: (text) => output.push({ kind: 'note', text }),
    trace: (trace) => output.push({ kind: 'trace', trace }),
    replace: (machine) => (outcome.machine = machine),
    fail: () => (outcome.status = 'no'),
  };
  try {
    const [name, ...words] = line.trim().split(/\s+/);
    const command = COMMANDS.find((each) => each.name === name);
    if (!command) throw new InputError(`There is no command ${name}. Type help for the list.`);
    await command.run(words, context);
    return {
      output,
      status: outcome.status,
      machine: outcome.machine ?? context.emulator.machine,
      settings: context.settings,
    };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const traces = output.filter(({ kind }) => kind === 'trace');
    return {
      output: [...traces, { kind: 'error', text: error.message }],
      status: 'refused',
      machine: open.machine,
      settings,
    };
  }
}
