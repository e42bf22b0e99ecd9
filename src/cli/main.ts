import { fileURLToPath } from 'node:url';
import { CommanderError } from 'commander';
import { InputError } from '../pci/problems';
import { createProgram } from './commands';
import { tell } from './output';

// A reader such as `head` may close the pipe early, which is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') tell(`Cannot write the output (${error.code}). Check that its destination has room.`);
  process.exit(error.code === 'EPIPE' ? undefined : 2);
});

// Not awaited: the chunks that are loaded later import this one, and would wait for it for ever.
createProgram(fileURLToPath(new URL(/* @vite-ignore */ '../app', import.meta.url)))
  .parseAsync()
  .catch((error: unknown) => {
    if (error instanceof InputError) tell(error.message);
    else if (!(error instanceof CommanderError))
      tell(`This is a fault in pcilens; please report it with the input: ${String(error)}`);
    process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
  });
