import { accessCommands } from './access';
import type { ConsoleCommand } from './command';
import { deviceCommands } from './device';
import { platformCommands } from './platform';
import { setpciCommands } from './setpci';

/** Every command that acts on the machine. */
export const COMMANDS: readonly ConsoleCommand[] = [
  ...setpciCommands,
  ...accessCommands,
  ...deviceCommands,
  ...platformCommands,
];
