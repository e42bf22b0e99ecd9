import type { ConsoleCommand } from '../command';

export const firmwareCommands: readonly ConsoleCommand[] = [];
