import type { ConsoleCommand } from '../command';

export const deviceCommands: readonly ConsoleCommand[] = [];
