import type { ConsoleCommand } from '../command';

export const platformCommands: readonly ConsoleCommand[] = [];
