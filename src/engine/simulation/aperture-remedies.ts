/** More room from a real board's host bridge: by a firmware setting on a PC, and by the device tree elsewhere. */
import { bridgeHolding, ecamRangeOf } from '../../emulator/platforms/host-bridges';
import { addressKey } from '../../pci/address';
import { alignDown, alignUp, formatSize, larger, prefixedHex } from '../../pci/numbers';
import type { Platform, PlatformAperture, PlatformBridge } from '../../pci/platform';
import { FOUR_GIB, overlaps, rangeAt, sizeOf, type Range } from '../../pci/range';
import { platformOf } from '../platforms/input-platform';
import { doublings, GIB, MIB, type Ladder, type Remedy } from './remedy';
import type { Simulation } from './scenario';
import { isQemuX86, typedSize } from './settings';

const LARGEST_APERTURE = 1n << 46n;
/** The first cell of a device-tree range. */
const SPACE_CODES = { low: 0x0200_0000n, high: 0x4300_0000n };

export function apertureRemedies({ prepared, after, unassigned, shortfalls }: Simulation): Ladder[] {
  if (isQemuX86(prepared.machine) || prepared.machine.platform?.name === 'virt') return [];
  const platform = platformOf(prepared);
  const losses = [...unassigned, ...shortfalls.filter(({ loss }) => loss === 'unseen')];
  const failing = new Set(losses.map(({ address }) => addressKey(address)));
  const roots = after.tree.nodes.filter(({ address }) => failing.has(addressKey(address))).map(({ root }) => root);
  const short = new Map(roots.map((root) => [bridgeHolding(platform, root.bus), root.id]));
  return [...short].flatMap(([bridge, id]) =>
    bridge ? [highAperture(platform, bridge, id), lowAperture(platform, bridge, id)] : [],
  );
}

const asCpuSees = (aperture: PlatformAperture) => rangeAt(aperture.cpuBase, sizeOf(aperture));
const memoryOf = ({ apertures }: PlatformBridge) => apertures.filter(({ space }) => space === 'memory');

function takenIn({ bridges, hasPorts }: Platform, except?: PlatformAperture): Range[] {
  return bridges.flatMap((bridge) => [
    ...bridge.apertures.filter((each) => each !== except && (each.space === 'memory' || !hasPorts)).map(asCpuSees),
    ...[ecamRangeOf(bridge)].filter((range) => range !== undefined),
  ]);
}

function deviceTreeRange(code: bigint, base: bigint, cpuBase: bigint, size: bigint): Remedy['typed'] {
  const cells = [code, ...[base, cpuBase, size].flatMap((value) => [value >> 32n, value & 0xffff_ffffn])];
  return [{ where: 'Device-tree range', text: `<${cells.map(prefixedHex).join(' ')}>` }];
}

function caveatFor({ hasPorts }: Platform, { apertures }: PlatformBridge, onPc: string): string {
  const doubt = apertures.some(({ isInferred }) => isInferred)
    ? ' The input’s apertures are only inferred, so it may have the room already.'
    : '';
  return (
    (hasPorts
      ? onPc
      : 'It goes in the host bridge’s `ranges`. Check in the chip’s manual that those CPU addresses reach it.') + doubt
  );
}

function highAperture(platform: Platform, bridge: PlatformBridge, id: string): Ladder {
  if (!bridge.decodes64Bit) return [];
  const old = memoryOf(bridge).findLast(({ base }) => base >= FOUR_GIB);
  const taken = [...platform.ram, ...takenIn(platform, old)];
  const top = [...taken, ...memoryOf(bridge)].reduce((most, { limit }) => larger(most, limit + 1n), 16n * FOUR_GIB);
  return doublings(GIB, LARGEST_APERTURE)
    .filter((size) => !old || size > sizeOf(old))
    .map((size): Remedy => {
      const growsInPlace =
        old && old.base % size === 0n && !taken.some((each) => overlaps(each, rangeAt(old.cpuBase, size)));
      const base = growsInPlace ? old.base : alignUp(larger(top, old ? asCpuSees(old).limit + 1n : 0n), size);
      // The setting sizes the one aperture, so where the proof uses the old one as well, it must hold both.
      const setting = old
        ? `MMIO High Size: ${typedSize(growsInPlace ? size : 2n * size)}`
        : 'Above 4G Decoding: Enabled';
      return {
        summary: growsInPlace
          ? `Grow the 64-bit aperture of ${id} to ${formatSize(size)}`
          : `Give ${id} an aperture of ${formatSize(size)} above 4 GiB`,
        changes: [`aperture64@${id}=${prefixedHex(base)}+${typedSize(size)}`],
        typed: platform.hasPorts
          ? [{ where: 'Firmware setting', text: setting }]
          : deviceTreeRange(SPACE_CODES.high, base, growsInPlace ? old.cpuBase : base, size),
        caveat: caveatFor(platform, bridge, 'Boards name this setting differently, and choose the address themselves.'),
      };
    });
}

/** On a PC it grows down into RAM, which the chipset moves above 4 GiB. */
function lowAperture(platform: Platform, bridge: PlatformBridge, id: string): Ladder {
  const [old] = memoryOf(bridge)
    .filter(({ base, limit }) => base >= MIB && limit < FOUR_GIB)
    .sort((a, b) => Number(sizeOf(b) - sizeOf(a)));
  if (!old) return [];
  const taken = [...(platform.hasPorts ? [] : platform.ram), ...takenIn(platform, old)];
  return doublings(16n * MIB, 2n * GIB).flatMap((extra): Remedy[] => {
    const ways = [
      { base: alignDown(old.base - extra, extra), limit: old.limit },
      ...(platform.hasPorts ? [] : [{ base: old.base, limit: old.limit + extra }]),
    ];
    const cpuBaseOf = ({ base }: Range) => base + old.cpuBase - old.base;
    const range = ways.find(
      (way) =>
        way.base >= (platform.hasPorts ? GIB : MIB) &&
        way.limit < FOUR_GIB &&
        !memoryOf(bridge).some((each) => each !== old && overlaps(each, way)) &&
        !taken.some((each) => overlaps(each, rangeAt(cpuBaseOf(way), sizeOf(way)))),
    );
    if (!range) return [];
    return [
      {
        summary: `Grow the 32-bit aperture of ${id} to ${formatSize(sizeOf(range))}`,
        changes: [`aperture32@${id}=${prefixedHex(range.base)}+${typedSize(sizeOf(range))}`],
        typed: platform.hasPorts
          ? [{ where: 'Firmware setting', text: `Max TOLUD: ${formatSize(range.base)}` }]
          : deviceTreeRange(SPACE_CODES.low, range.base, cpuBaseOf(range), sizeOf(range)),
        caveat: caveatFor(platform, bridge, 'It is the top of RAM below 4 GiB. Boards name this setting differently.'),
      },
    ];
  });
}
