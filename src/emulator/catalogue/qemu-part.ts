/** What all of QEMU's PCI devices have in common. */
import { ROM_INDEX, type StatedBar } from '../../pci/machine';
import { floorPowerOfTwo } from '../../pci/numbers';
import { buildFunction, type FunctionPlan, type IdPair } from './build-function';
import { barSizeOption, numberOption, type Options } from './option-values';
import type { PartDefinition, Socket } from './part';

export const [KIB, MIB] = [1024, 1024 ** 2];
export const [INTEL, RED_HAT, VIRTIO] = [0x8086, 0x1b36, 0x1af4];
const DEFAULT_SUBSYSTEM: IdPair = [VIRTIO, 0x1100];

/** Debian's iPXE and SeaVGABIOS files, rounded up as QEMU does. */
export const [NETWORK_ROM, VGA_ROM] = [256 * KIB, 64 * KIB];

/** Makes BARs of one kind, rounding each size up to a power of two. */
const barOfKind =
  (kind: StatedBar['kind'], prefetchable: boolean) =>
  (index: number, size: number | bigint): StatedBar => ({
    index,
    kind,
    prefetchable,
    size: floorPowerOfTwo(2n * BigInt(size) - 1n),
  });
export const io = barOfKind('io', false);
export const mem32 = barOfKind('mem32', false);
export const mem64 = barOfKind('mem64', false);
export const pref32 = barOfKind('mem32', true);
export const pref64 = barOfKind('mem64', true);

export interface QemuPlan extends FunctionPlan {
  /** The size of the option ROM that it loads by default. */
  rom?: number;
}

type Planner = (options: Options, socket: Socket) => QemuPlan;
type Details = Partial<Pick<PartDefinition, 'aliases' | 'role' | 'options'>>;

const ROM_OPTIONS = {
  romfile: 'Empty for no option ROM.',
  rombar: '0 for no ROM BAR.',
  romsize: 'The size of the ROM BAR, a power of two.',
};

export function qemuPart(
  model: string,
  title: string,
  planner: QemuPlan | Planner,
  details: Details = {},
): PartDefinition {
  const { role = 'endpoint' } = details;
  return {
    model,
    title,
    role,
    aliases: details.aliases,
    isQemuDevice: true,
    options: { ...details.options, ...(role === 'endpoint' && ROM_OPTIONS) },
    build(options, socket) {
      const plan = typeof planner === 'function' ? planner(options, socket) : planner;
      const own = (plan.bars ?? []).map((bar) => ({ ...bar }));
      return buildFunction({
        subsystem: DEFAULT_SUBSYSTEM,
        pin: 1,
        ...plan,
        bars: [...own, ...romBars(options, plan.rom)],
      });
    },
  };
}

/** The size of a named file is not known, so it is taken to be as large as the default one. */
export function romBars(options: Options, usualSize: number | undefined): StatedBar[] {
  if (options.romfile === '' || numberOption(options, 'rombar', 2 ** 32 - 1) === 0) return [];
  if (usualSize === undefined && options.romfile === undefined) return [];
  const size = barSizeOption(options, 'romsize', 2048n, 1n << 31n) ?? usualSize;
  return size ? [barOfKind('rom', false)(ROM_INDEX, size)] : [];
}
