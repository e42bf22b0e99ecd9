/** QEMU's display adapters, other than virtio's. */
import { larger } from '../../pci/numbers';
import { endpointAt } from './capability-plans';
import { barSizeOption, numberOption, switchOption, type Options } from './option-values';
import type { PartDefinition } from './part';
import { io, KIB, mem32, MIB, pref32, pref64, qemuPart, RED_HAT, VGA_ROM, type QemuPlan } from './qemu-part';

const VGA = { classCode: 0x030000, rom: VGA_ROM, pin: 0 };
const SECONDARY = { classCode: 0x038000, pin: 0 };
const BOCHS = { ids: [0x1234, 0x1111], revision: 2 } as const;
const MEMORY = { options: { vgamem_mb: 'Its video memory in MiB.' } };

const videoMemory = (options: Options) => Math.max(1, numberOption(options, 'vgamem_mb', 512) ?? 16) * MIB;

function qxl(options: Options, kind: typeof SECONDARY): QemuPlan {
  const size = (name: string, usual: number) => {
    const mebibytes = numberOption(options, `${name}_mb`, 2048);
    return mebibytes === undefined ? (numberOption(options, name, 2 ** 31) ?? usual) : mebibytes * MIB;
  };
  const surfaces = mem32(1, Math.max(4 * KIB, size('vram_size', 64 * MIB)));
  const wide = pref64(4, larger(surfaces.size!, BigInt((numberOption(options, 'vram64_size_mb', 2 ** 20) ?? 0) * MIB)));
  const memory = Math.max(size('ram_size', 64 * MIB), 2 * Math.min(256 * MIB, Math.max(8 * MIB, videoMemory(options))));
  const bars = [
    mem32(0, memory),
    surfaces,
    mem32(2, 8 * KIB),
    io(3, 32),
    ...(wide.size === surfaces.size ? [] : [wide]),
  ];
  return { ...kind, ids: [RED_HAT, 0x0100], revision: 5, pin: 1, bars };
}

const QXL = {
  options: {
    ...MEMORY.options,
    ram_size_mb: 'The size of BAR 0 in MiB.',
    vram_size_mb: 'The size of BAR 1 in MiB.',
    vram64_size_mb: 'The size of the 64-bit BAR 4 in MiB, if larger than BAR 1.',
  },
};

export const QEMU_DISPLAYS: readonly PartDefinition[] = [
  qemuPart(
    'VGA',
    'Standard VGA',
    (options) => ({
      ...VGA,
      ...BOCHS,
      bars: [pref32(0, videoMemory(options)), ...(switchOption(options, 'mmio') === false ? [] : [mem32(2, 4 * KIB)])],
    }),
    MEMORY,
  ),
  qemuPart(
    'secondary-vga',
    'Standard VGA without the legacy ranges',
    (options) => ({ ...SECONDARY, ...BOCHS, bars: [pref32(0, videoMemory(options)), mem32(2, 4 * KIB)] }),
    MEMORY,
  ),
  qemuPart(
    'bochs-display',
    'Bochs display',
    (options, socket) => ({
      ...SECONDARY,
      ...BOCHS,
      rom: 32 * KIB,
      bars: [pref32(0, barSizeOption(options, 'vgamem', 4n << 20n, 256n << 20n) ?? 16 * MIB), mem32(2, 4 * KIB)],
      capabilities: [socket.isExpress && endpointAt(0x80, socket)],
    }),
    { options: { vgamem: 'Its video memory, such as 64M.' } },
  ),
  qemuPart('cirrus-vga', 'Cirrus Logic GD 5446', {
    ...VGA,
    ids: [0x1013, 0x00b8],
    bars: [pref32(0, 32 * MIB), mem32(1, 4 * KIB)],
  }),
  qemuPart(
    'vmware-svga',
    'VMware SVGA II',
    (options) => ({
      ...VGA,
      ids: [0x15ad, 0x0405],
      subsystem: [0x15ad, 0x0405],
      bars: [io(0, 16), pref32(1, videoMemory(options)), pref32(2, 64 * KIB)],
    }),
    MEMORY,
  ),
  qemuPart(
    'ati-vga',
    'ATI Rage 128 Pro',
    (options) => ({
      ...VGA,
      ids: [0x1002, 0x5046],
      pin: 1,
      bars: [pref32(0, videoMemory(options)), io(1, 256), mem32(2, 16 * KIB)],
    }),
    MEMORY,
  ),
  qemuPart('qxl-vga', 'QXL display with VGA', (options) => qxl(options, VGA), QXL),
  qemuPart('qxl', 'QXL display', (options) => qxl(options, SECONDARY), QXL),
];
