/** Runs one line against a copy of the machine. */
import { Emulator } from '../../emulator/emulator';
import type { Trace } from '../../emulator/trace';
import { isSameMachine } from '../../pci/history';
import { mapMachine, type Machine } from '../../pci/machine';
import { InputError } from '../../pci/problems';
import { withMachine, type OpenMachine } from '../open-machine';
import { platformOf } from '../platforms/input-platform';
import type { ConsoleContext, ConsoleSettings } from './command';
import { commandNamed } from './commands';
import { commandsIn } from './shell-line';

export type Output = { kind: 'result' | 'note' | 'error'; text: string } | { kind: 'trace'; trace: Trace };

export interface LineResult {
  output: Output[];
  /** `refused` is bad input, and `no` a command that ran and whose answer is "no". */
  status: 'ok' | 'no' | 'refused';
}

interface Outcome {
  status: LineResult['status'];
  machine: Machine;
  settings: ConsoleSettings;
}

/** If any command of the line is refused, none of them has any effect. What was read before any change is still shown. */
export async function runLine(
  open: OpenMachine,
  line: string,
  settings: ConsoleSettings,
): Promise<LineResult & Outcome> {
  const output: Output[] = [];
  const untouched: Outcome = { status: 'ok', machine: open.machine, settings };
  let last = untouched;
  let hasFailed = false;
  let emulator: Emulator | undefined;
  try {
    for (const { words, needsSuccess } of commandsIn(line)) {
      if (needsSuccess && last.status === 'no') continue;
      const now = last === untouched ? open : withMachine(open, last.machine);
      emulator = new Emulator(
        mapMachine(now.machine, (fn) => fn),
        platformOf(now),
      );
      last = await runWords(now, emulator, words, last.settings, output);
      hasFailed ||= last.status === 'no';
    }
    return { ...last, output, status: hasFailed ? 'no' : 'ok' };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const hasOnlyRead = output.some(({ kind }) => kind === 'result') && isSameMachine(open.machine, emulator!.machine);
    const kept = output.filter(({ kind }) => hasOnlyRead || kind === 'trace');
    return { ...untouched, output: [...kept, { kind: 'error', text: error.message }], status: 'refused' };
  }
}

async function runWords(
  open: OpenMachine,
  emulator: Emulator,
  [name, ...words]: string[],
  settings: ConsoleSettings,
  output: Output[],
): Promise<Outcome> {
  const command = commandNamed(name!);
  const outcome: { status: LineResult['status']; machine?: Machine } = { status: 'ok' };
  const context: ConsoleContext = {
    open,
    emulator,
    settings: { ...settings },
    print: (text) => output.push({ kind: 'result', text }),
    note: (text) => output.push({ kind: 'note', text }),
    trace: (trace) => output.push({ kind: 'trace', trace }),
    replace: (machine) => (outcome.machine = machine),
    fail: () => (outcome.status = 'no'),
  };
  if (words[0] === '--help') await commandNamed('help').run([command.name], context);
  else await command.run(words, context);
  return { status: outcome.status, machine: outcome.machine ?? context.emulator.machine, settings: context.settings };
}
