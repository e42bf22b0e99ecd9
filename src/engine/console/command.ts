/** What a console command implements. */
import type { Emulator } from '../../emulator/emulator';
import type { Trace } from '../../emulator/trace';
import type { Machine } from '../../pci/machine';
import type { OpenMachine } from '../open-machine';

/** Settings of the console itself, which are no part of the machine. */
export interface ConsoleSettings {
  /** The processor that the console acts as: a root bus's `facts.processor`. Absent for the main one. */
  processor?: string;
  /** Every access gives its trace. */
  isTracing?: boolean;
}

export interface ConsoleContext {
  /** The machine as it was before this command. */
  open: OpenMachine;
  /** Works on a copy, which becomes the open machine only if the command ends without an error. */
  emulator: Emulator;
  settings: ConsoleSettings;
  /** A result, which `pcilens run` writes to standard output. */
  print(line: string): void;
  /** A remark, which `pcilens run` writes to standard error. */
  note(line: string): void;
  /** Shows the hops, and lights them in the graph. */
  trace(trace: Trace): void;
  /** Makes this the result, in place of the emulator's machine. */
  replace(machine: Machine): void;
  /** The answer is "no": something does not fit or did not work. `pcilens run` then exits with 1. */
  fail(): void;
}

export interface ConsoleCommand {
  name: string;
  /** "trace ADDRESS". */
  usage: string;
  summary: string;
  /** What `help NAME` adds: options and examples. */
  help?: string;
  /** Throws an InputError to refuse, and then nothing changes. `words` follow the name. */
  run(words: string[], context: ConsoleContext): void | Promise<void>;
  /** What the last of the words may be. The caller keeps those that start as that word does. */
  complete?(words: string[], open: OpenMachine): string[];
}
