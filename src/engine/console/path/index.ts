import type { ConsoleCommand } from '../command';

export const pathCommands: readonly ConsoleCommand[] = [];
