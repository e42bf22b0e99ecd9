import type { ConsoleCommand } from '../command';

export const policyCommands: readonly ConsoleCommand[] = [];
