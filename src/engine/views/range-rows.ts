/** The inspector's table of BARs, windows, buses and apertures. */
import { counted, formatSize, hex } from '../../pci/numbers';
import { sizeOf, type Range } from '../../pci/range';
import type { FunctionNode, RootNode } from '../../pci/tree';
import { barsOf, barTitle, vfBarsOf, type Bar } from '../../registers/bars';
import { busesOf } from '../../registers/identity';
import { rangeInUse, windowsOf, type Window } from '../../registers/windows';
import { aperturesOf } from '../apertures';
import type { OpenMachine } from '../open-machine';
import { WINDOW_TITLES } from '../resources';
import { addressText } from './address-map';
import type { MapSpace } from './regions';

export interface RangeRow {
  title: string;
  /** "64-bit, prefetchable". */
  kind: string;
  place: string;
  size: string;
  /** Where to find it on the address map. */
  target?: { space: MapSpace; address: string };
  note?: string;
}

export function rangeRowsOf(node: FunctionNode): RangeRow[] {
  const { fn } = node;
  return [...[...barsOf(fn), ...vfBarsOf(fn)].map(barRow), ...windowsOf(fn).map(windowRow), ...busRow(node)];
}

export function apertureRowsOf(open: OpenMachine, root: RootNode): RangeRow[] {
  return aperturesOf(open)
    .get(root)!
    .map((aperture) => ({
      title: aperture.space === 'io' ? 'I/O aperture' : 'Memory aperture',
      kind: aperture.isInferred ? 'inferred' : aperture.prefetchable ? 'pref.' : '',
      note:
        aperture.cpuBase === undefined
          ? undefined
          : `The CPU reaches it at ${addressText(aperture.cpuBase, aperture.space)}.`,
      ...placeOf(aperture, aperture.space),
    }));
}

function placeOf(range: Range, space: MapSpace): Pick<RangeRow, 'place' | 'size' | 'target'> {
  return {
    place: addressText(range.base, space),
    size: formatSize(sizeOf(range)),
    target: { space, address: hex(range.base) },
  };
}

const KIND_WORDS = { io: 'I/O', mem32: '32-bit', mem64: '64-bit', rom: '' };
const ORIGIN_NOTES = {
  virtual: 'The kernel keeps this address; the register does not hold it.',
  enhanced: 'Fixed by Enhanced Allocation.',
  legacy: 'A fixed legacy address.',
};

function barRow({ index, kind, prefetchable, base, size, origin, kernelBase }: Bar): RangeRow {
  const space = kind === 'io' ? 'io' : 'memory';
  return {
    title: barTitle(index),
    kind: `${KIND_WORDS[kind]}${prefetchable ? ' pref.' : ''}`,
    place: base === undefined ? 'unassigned' : addressText(base, space),
    size: size === undefined ? 'unknown' : formatSize(size),
    target: base === undefined ? undefined : { space, address: hex(base) },
    note:
      kernelBase === undefined
        ? origin && ORIGIN_NOTES[origin]
        : `The kernel has it at ${addressText(kernelBase, space)}.`,
  };
}

function windowRow(window: Window): RangeRow {
  const { kind, range, kernelRange } = window;
  const space = kind === 'io' ? 'io' : 'memory';
  const inUse = rangeInUse(window);
  const kernels = kernelRange
    ? `at ${addressText(kernelRange.base, space)}, ${formatSize(sizeOf(kernelRange))}`
    : 'closed';
  return {
    title: WINDOW_TITLES[kind].replace(' window', ''),
    kind: 'window',
    ...(inUse
      ? placeOf(inUse, space)
      : { place: range === undefined ? 'unknown' : range ? 'reads zero' : 'closed', size: '' }),
    note: kernelRange === undefined ? undefined : `The kernel has it ${kernels}.`,
  };
}

function busRow({ fn }: FunctionNode): RangeRow[] {
  const { secondary, subordinate } = busesOf(fn) ?? {};
  if (secondary === undefined) return [];
  const size =
    subordinate === undefined || subordinate < secondary ? '' : counted(subordinate - secondary + 1, 'bus', 'buses');
  return [
    {
      title: 'Buses',
      kind: '',
      place: `${hex(secondary, 2)}–${subordinate === undefined ? '?' : hex(subordinate, 2)}`,
      size,
      target: { space: 'bus', address: hex(secondary) },
    },
  ];
}
