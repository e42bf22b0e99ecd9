/** Arm servers and development boards. docs/platforms.md gives the sources. */
import { PLATFORM_FAULTS, type Platform } from '../../pci/platform';
import { rangeAt } from '../../pci/range';
import {
  activeHighRoutes,
  EVERY_DEVICE,
  GIB,
  hostBridge,
  io,
  mapped,
  memory,
  prefetchable,
  sharedPeripheral,
} from './parts';

export const seattle: Platform = {
  name: 'seattle',
  title: 'AMD Seattle',
  hasPorts: false,
  needsActiveHigh: true,
  ram: [rangeAt(0x80_0000_0000n, 16n * GIB)],
  slot: { device: 2, port: { vendorId: 0x1022, deviceId: 0x1a02 } },
  bridges: [
    hostBridge({
      ecam: 0xf000_0000n,
      // All its RAM lies above 4 GiB. The first window stands for the SMMU mapping that lets a 32-bit device reach some.
      dmaWindows: [mapped(0n, GIB, 0x80_0000_0000n), mapped(0x80_0000_0000n, 512n * GIB)],
      apertures: [
        io(0n, 0x1_0000n, 0xbfff_0000n),
        memory(0x4000_0000n, 0x7fff_0000n),
        memory(0x1_0000_0000n, 0x7f_0000_0000n),
      ],
      interrupts: activeHighRoutes([2], (pin) => sharedPeripheral(0x120 + pin)).map((route) => ({
        ...route,
        isEdge: true,
      })),
    }),
  ],
};

export const n1sdp: Platform = {
  name: 'n1sdp',
  title: 'Arm N1SDP',
  hasPorts: false,
  needsActiveHigh: true,
  ram: [rangeAt(2n * GIB, 2n * GIB), rangeAt(0x80_8000_0000n, 14n * GIB)],
  slot: { device: 0, port: { vendorId: 0x17cd, deviceId: 0x0100 } },
  faults: [...PLATFORM_FAULTS],
  bridges: [
    hostBridge({
      lastBus: 17,
      ecam: 0x7000_0000n,
      rootPortConfig: 0x6000_0000n,
      apertures: [
        io(0n, 0x2_0000n, 0x7520_0000n),
        memory(0x7120_0000n, 0x400_0000n),
        memory(0x9_0000_0000n, 128n * GIB),
      ],
      interrupts: activeHighRoutes([0], (pin) => 201 + pin),
    }),
    // CCIX.
    hostBridge({
      segment: 1,
      lastBus: 17,
      ecam: 0x6800_0000n,
      rootPortConfig: 0x6200_0000n,
      apertures: [
        io(0n, 0x2_0000n, 0x6d20_0000n),
        memory(0x6920_0000n, 0x400_0000n),
        memory(0x29_0000_0000n, 128n * GIB),
      ],
      interrupts: activeHighRoutes([0], (pin) => 233 + pin),
    }),
  ],
};

export const juno: Platform = {
  name: 'juno',
  title: 'Arm Juno',
  hasPorts: false,
  needsActiveHigh: true,
  ram: [rangeAt(2n * GIB, 0x7f00_0000n), rangeAt(0x8_8000_0000n, 6n * GIB)],
  slot: { device: 0, port: { vendorId: 0x1556, deviceId: 0x1100 } },
  bridges: [
    hostBridge({
      ecam: 0x4000_0000n,
      apertures: [
        io(0n, 0x80_0000n, 0x5f80_0000n),
        memory(0x5000_0000n, 0x800_0000n),
        prefetchable(0x40_0000_0000n, 4n * GIB),
      ],
      interrupts: activeHighRoutes(EVERY_DEVICE, (pin) => sharedPeripheral(136 + pin)),
    }),
  ],
};
