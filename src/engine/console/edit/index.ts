import type { ConsoleCommand } from '../command';

export const editCommands: readonly ConsoleCommand[] = [];
