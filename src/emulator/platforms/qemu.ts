/** QEMU's machines. On x86 the memory apertures depend on firmware and RAM; docs/platforms.md says which these are. */
import type { Platform } from '../../pci/platform';
import { rangeAt } from '../../pci/range';
import { activeHighRoutes, EVERY_DEVICE, GIB, hostBridge, io, memory, sharedPeripheral } from './parts';

const port = { vendorId: 0x1b36, deviceId: 0x000c };

const PC_RAM = [rangeAt(0n, 0xa0000n), { base: 0x100000n, limit: 2n * GIB - 1n }];
/** The ports on either side of CF8 to CFF, and the VGA frame buffer. */
const PC_LEGACY = [io(0n, 0xcf8n), io(0xd00n, 0xf300n), memory(0xa0000n, 0x20000n)];

/** The chipset's own devices, 19 to 1f, do not rotate; 1e is its PCI bridge. */
const q35Line = (pin: number, device: number) =>
  device < 0x19 ? 20 + ((device + pin) % 4) : (device === 0x1e ? 20 : 16) + pin;

/** Links A and B are set to IRQ 10, C and D to 11. The power management function has the SCI. */
const pcLine = (pin: number, device: number) => (device === 1 && pin === 0 ? 9 : (device + pin + 3) % 4 < 2 ? 10 : 11);

export const q35: Platform = {
  name: 'q35',
  title: 'QEMU q35',
  hasPorts: true,
  ram: PC_RAM,
  slot: { device: 2, port },
  bridges: [
    hostBridge({
      ecam: 0xb000_0000n,
      apertures: [
        ...PC_LEGACY,
        memory(0x8000_0000n, 0x3000_0000n),
        memory(0xc000_0000n, 0x3ec0_0000n),
        memory(0xe0_0000_0000n, 32n * GIB),
      ],
      interrupts: activeHighRoutes(EVERY_DEVICE, q35Line),
    }),
  ],
};

export const pc: Platform = {
  name: 'pc',
  title: 'QEMU pc (i440FX)',
  hasPorts: true,
  ram: PC_RAM,
  slot: { device: 3 },
  bridges: [
    hostBridge({
      apertures: [...PC_LEGACY, memory(0x8000_0000n, 0x7ec0_0000n), memory(4n * GIB, 2n * GIB)],
      interrupts: activeHighRoutes(EVERY_DEVICE, pcLine),
    }),
  ],
};

export const virt: Platform = {
  name: 'virt',
  title: 'QEMU virt (Arm)',
  hasPorts: false,
  needsActiveHigh: true,
  ram: [rangeAt(GIB, 2n * GIB)],
  slot: { device: 1, port },
  bridges: [
    hostBridge({
      ecam: 0x40_1000_0000n,
      apertures: [io(0n, 0x1_0000n, 0x3eff_0000n), memory(0x1000_0000n, 0x2eff_0000n), memory(512n * GIB, 512n * GIB)],
      interrupts: activeHighRoutes(EVERY_DEVICE, (pin, device) => sharedPeripheral(3 + ((device + pin) % 4))),
    }),
  ],
};
