import { CommanderError } from 'commander';
import { InputError } from '../pci/problems';
import { createProgram, type Surroundings } from './commands';
import { tell } from './output';

/** Resolves when the command is done, which a server never is. */
export async function main(parameters: string[], surroundings: Surroundings): Promise<void> {
  // A reader such as `head` may close the pipe early, which is no failure.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') tell(`Cannot write the output (${error.code}). Check that its destination has room.`);
    process.exit(error.code === 'EPIPE' ? undefined : 2);
  });
  try {
    await createProgram(surroundings).parseAsync(parameters, { from: 'user' });
  } catch (error) {
    if (error instanceof InputError) tell(error.message);
    else if (!(error instanceof CommanderError))
      tell(`This is a fault in pcilens; please report it with the input: ${String(error)}`);
    process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
  }
}
