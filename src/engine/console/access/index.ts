import type { ConsoleCommand } from '../command';

export const accessCommands: readonly ConsoleCommand[] = [];
