/** From their device trees. Neither has I/O space, nor ECAM: an index register selects the function. */
import type { Platform } from '../../pci/platform';
import { rangeAt } from '../../pci/range';
import {
  activeHighRoutes,
  EVERY_DEVICE,
  GIB,
  hostBridge,
  mapped,
  memory,
  prefetchable,
  sharedPeripheral,
} from './parts';

const routesFrom = (first: number) => activeHighRoutes(EVERY_DEVICE, (pin) => sharedPeripheral(first + pin));

export const rpi4: Platform = {
  name: 'rpi4',
  title: 'Raspberry Pi 4',
  hasPorts: false,
  needsActiveHigh: true,
  ram: [rangeAt(0n, 0xfc00_0000n)],
  slot: { device: 0, port: { vendorId: 0x14e4, deviceId: 0x2711 } },
  bridges: [
    hostBridge({
      apertures: [memory(0xc000_0000n, GIB, 0x6_0000_0000n)],
      decodes64Bit: false,
      dmaAbove4GiB: false,
      dmaWindows: [mapped(0n, 3n * GIB)],
      interrupts: routesFrom(143),
    }),
  ],
};

const PI5_RAM_WINDOW = mapped(0x10_0000_0000n, 64n * GIB, 0n);
const messageWindow = (controller: bigint) => mapped(0xff_ffff_f000n, 0x1000n, controller);

export const rpi5: Platform = {
  name: 'rpi5',
  title: 'Raspberry Pi 5',
  hasPorts: false,
  needsActiveHigh: true,
  ram: [rangeAt(0n, 8n * GIB)],
  slot: { device: 0, port: { vendorId: 0x14e4, deviceId: 0x2712 } },
  bridges: [
    // The connector.
    hostBridge({
      segment: 1,
      apertures: [memory(0n, 0xffff_fffcn, 0x1b_0000_0000n), prefetchable(16n * GIB, 12n * GIB, 0x18_0000_0000n)],
      dmaWindows: [PI5_RAM_WINDOW, messageWindow(0x10_0013_1000n)],
      interrupts: routesFrom(219),
    }),
    // The RP1 I/O controller.
    hostBridge({
      segment: 2,
      apertures: [memory(0n, 0xffff_fffcn, 0x1f_0000_0000n), prefetchable(16n * GIB, 12n * GIB, 0x1c_0000_0000n)],
      dmaWindows: [mapped(0n, 0x40_0000n, 0x1f_0000_0000n), PI5_RAM_WINDOW, messageWindow(0x10_0013_0000n)],
      interrupts: routesFrom(229),
    }),
  ],
};
