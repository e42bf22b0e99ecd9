/** Says what a hot-add lacks, by how much, and what would reserve it. */
import type { WindowKind } from '../../pci/machine';
import { counted, floorPowerOfTwo, formatSize, larger } from '../../pci/numbers';
import { sizeOf, type Range } from '../../pci/range';
import { ancestorsOf, type FunctionNode } from '../../pci/tree';
import { busesOf } from '../../registers/identity';
import { sizeWord } from './bars';
import { takesHints, type HintName } from './reserve';
import { stepOf, windowOf } from './slot-space';
import { titleOf, wordFor } from './slots';

const SPACES = {
  io: { title: 'I/O space', hint: 'io-reserve', parameter: 'hpiosize' },
  memory: { title: 'memory', hint: 'mem-reserve', parameter: 'hpmmiosize' },
  prefetchable: { title: 'prefetchable memory', hint: 'pref64-reserve', parameter: 'hpmmioprefsize' },
} as const;

function remedy(slot: FunctionNode, hint: HintName, amount: string, parameter: string): string {
  const byKernel = `boot Linux with \`pci=${parameter}\``;
  if (takesHints(slot.fn))
    return `Give it \`${hint}=${amount}\` (here: \`reserve ${wordFor(slot)} ${hint}=${amount}\`), or ${byKernel}.`;
  const port = ancestorsOf(slot).findLast(({ fn }) => takesHints(fn));
  if (port) return `To mend it, ${byKernel}. If this bridge was hot-added, raise \`${hint}\` on ${titleOf(port)}.`;
  return `To mend it, ${byKernel}${slot.fn.facts.part ? `, or use a \`pcie-root-port\` with \`${hint}=${amount}\`` : ''}.`;
}

export function busShortage(slot: FunctionNode): string {
  const { secondary, subordinate } = busesOf(slot.fn)!;
  const spare = subordinate! - secondary! + 1;
  const mend = remedy(slot, 'bus-reserve', String(spare), `hpbussize=${spare + 1}`);
  return `${titleOf(slot)} is short of ${counted(1, 'bus number')}: a bridge needs one for the bus behind it, and none is spare. ${mend}`;
}

export const totalOf = (sizes: bigint[]): bigint => sizes.reduce((sum, size) => sum + size, 0n);

export function spaceShortage(slot: FunctionNode, kind: WindowKind, sizes: bigint[], free: Range[]): string {
  const { title, hint, parameter } = SPACES[kind];
  const [needed, left, largest] = [totalOf(sizes), totalOf(free.map(sizeOf)), sizes.reduce(larger)];
  const window = windowOf(slot.fn, kind);
  const used = window ? sizeOf(window) - left : 0n;
  // What is there already may lie anywhere in the window, and a smaller window need not be aligned for the largest BAR.
  const enough = larger(stepOf(kind), needed + (used > 0n ? larger(used, largest) : 0n));
  const amount = sizeWord(floorPowerOfTwo(2n * enough - 1n));
  const lack =
    needed > left
      ? `is short of ${formatSize(needed - left)} of ${title}: the device needs ${formatSize(needed)}, and ${left ? formatSize(left) : 'none'} is free`
      : `is short of an aligned ${formatSize(largest)} of ${title}: ${formatSize(left)} is free, but not where the device can use it`;
  return `${titleOf(slot)} ${lack}. ${remedy(slot, hint, amount, `${parameter}=${amount}`)}`;
}
