/** The functions that QEMU's machines create themselves, under QEMU's names for their types. */
import { msiAt } from './capability-plans';
import type { PartDefinition } from './part';
import { INTEL, io, qemuPart, RED_HAT } from './qemu-part';

const HOST_BRIDGE = { classCode: 0x060000, pin: 0 };
const ISA_BRIDGE = { classCode: 0x060100, pin: 0 };

export const QEMU_CHIPSETS: readonly PartDefinition[] = [
  qemuPart('mch', 'Q35 host bridge', { ...HOST_BRIDGE, ids: [INTEL, 0x29c0] }),
  qemuPart('ICH9-LPC', 'ICH9 LPC bridge', { ...ISA_BRIDGE, ids: [INTEL, 0x2918], revision: 2 }),
  qemuPart('ICH9-SMB', 'ICH9 SMBus controller', {
    ids: [INTEL, 0x2930],
    classCode: 0x0c0500,
    revision: 2,
    bars: [io(4, 64)],
  }),
  qemuPart('i440FX', '440FX host bridge', { ...HOST_BRIDGE, ids: [INTEL, 0x1237], revision: 2 }),
  qemuPart('PIIX3', 'PIIX3 ISA bridge', { ...ISA_BRIDGE, ids: [INTEL, 0x7000] }),
  qemuPart('PIIX4_PM', 'PIIX4 power management', { ids: [INTEL, 0x7113], classCode: 0x068000, revision: 3 }),
  qemuPart('gpex-root', 'Generic PCI Express host bridge', { ...HOST_BRIDGE, ids: [RED_HAT, 0x0008] }),
  qemuPart('AMDVI-PCI', 'AMD IOMMU', {
    ids: [0x1022, 0x1419],
    classCode: 0x080600,
    pin: 0,
    capabilities: [msiAt(0x60)],
  }),
];
