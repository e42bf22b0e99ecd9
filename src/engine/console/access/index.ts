import type { ConsoleCommand } from '../command';
import { capabilityCommand, configCommand } from './config-commands';
import { devicePathCommand, interruptCommand, traceCommand } from './trace-commands';
import { ioCommand, memoryCommand } from './transfer-commands';

export const accessCommands: readonly ConsoleCommand[] = [
  configCommand,
  capabilityCommand,
  memoryCommand,
  ioCommand,
  traceCommand,
  interruptCommand,
  devicePathCommand,
];
