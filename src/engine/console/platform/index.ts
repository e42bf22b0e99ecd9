import type { ConsoleCommand } from '../command';
import { platform, platforms } from './choosing';
import { hostBridge, irqRoute } from './host-bridge';
import { aperture, dmaWindow, ram } from './ranges';
import { platformSet, workaround } from './switches';

export const platformCommands: readonly ConsoleCommand[] = [
  platforms,
  platform,
  hostBridge,
  aperture,
  dmaWindow,
  ram,
  irqRoute,
  platformSet,
  workaround,
];
