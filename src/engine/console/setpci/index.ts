import type { ConsoleCommand } from '../command';

export const setpciCommands: readonly ConsoleCommand[] = [];
