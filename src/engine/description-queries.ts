/** What the description editor asks. */
import { completionsAt } from '../formats/description/completion';
import { LineError } from '../formats/description/located';
import { machineFromDescription } from '../formats/description/machine';
import type { OpenMachine } from './open-machine';

/** Why the text describes no machine, if it does not. */
export function problemIn(_: OpenMachine, text: string): { line: number; message: string } | undefined {
  try {
    machineFromDescription(text);
    return undefined;
  } catch (error) {
    if (error instanceof LineError) return { line: error.line, message: error.reason };
    throw error;
  }
}

export const completions = (_: OpenMachine, text: string, offset: number) => completionsAt(text, offset);
