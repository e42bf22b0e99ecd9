import type { ConsoleCommand } from '../command';
import { resetCommand } from './reset';
import { sideCommand } from './side';

export const deviceCommands: readonly ConsoleCommand[] = [resetCommand, sideCommand];
