import type { ConsoleCommand } from '../command';
import { blockCommand } from './blocks';
import { connectCommand, disconnectCommand } from './connect';
import { dmaCommand } from './dma';
import { modelCommand } from './model';

export const driverCommands: readonly ConsoleCommand[] = [
  connectCommand,
  disconnectCommand,
  modelCommand,
  blockCommand,
  dmaCommand,
];
