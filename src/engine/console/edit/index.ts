import type { ConsoleCommand } from '../command';
import { hotPlugCommands } from './hot-plug-commands';
import { settingCommands } from './setting-commands';
import { structureCommands } from './structure-commands';

export const editCommands: readonly ConsoleCommand[] = [...structureCommands, ...settingCommands, ...hotPlugCommands];
