/** Editing a platform's lists of ranges: apertures, DMA windows and RAM. */
import { mapped } from '../../../emulator/platforms/parts';
import type { DmaWindow, PlatformAperture } from '../../../pci/platform';
import { rangeAt, sizeOf } from '../../../pci/range';
import { platformOf } from '../../platforms/input-platform';
import { hexNumber } from '../arguments';
import type { ConsoleCommand } from '../command';
import { bridgeNumbers, editingBridge } from './host-bridge';
import { applyEdit, applyEditAndAllocate } from './outcome';
import { byteCount, indexIn, noMore, oneOf } from './words';

const TYPES = { io: { space: 'io' }, mem: { space: 'memory' }, pref: { space: 'memory', prefetchable: true } } as const;
const typeNamed = (word: string | undefined) => TYPES[oneOf(word, ['io', 'mem', 'pref'])];

const RAM_PARTS = ['base', 'size', 'remove'] as const;
const WINDOW_PARTS = [...RAM_PARTS, 'cpu'] as const;

function newRange([base, size, cpuBase, ...rest]: string[]): DmaWindow {
  noMore(rest);
  const start = hexNumber(base, 'the base');
  return mapped(start, byteCount(size), cpuBase === undefined ? start : hexNumber(cpuBase, 'the CPU address'));
}

/** A range that the CPU reaches untranslated stays so when its base moves. */
function changedRange(range: DmaWindow, part: 'base' | 'size' | 'cpu', word: string | undefined): DmaWindow {
  const { base, cpuBase } = range;
  if (part === 'size') return mapped(base, byteCount(word), cpuBase);
  const address = hexNumber(word, 'the address');
  return part === 'cpu'
    ? mapped(base, sizeOf(range), address)
    : mapped(address, sizeOf(range), cpuBase === base ? address : cpuBase);
}

function editedWindows(
  list: DmaWindow[],
  [which, ...words]: string[],
  what: string,
  parts: readonly (typeof WINDOW_PARTS)[number][],
): DmaWindow[] {
  if (which === 'add') return [...list, newRange(words)];
  const index = indexIn(list, which, what);
  const part = oneOf(words[0], parts);
  noMore(words.slice(part === 'remove' ? 1 : 2));
  return part === 'remove' ? list.toSpliced(index, 1) : list.with(index, changedRange(list[index]!, part, words[1]));
}

function editedApertures(list: PlatformAperture[], [which, ...words]: string[]): PlatformAperture[] {
  if (which === 'add') return [...list, { ...typeNamed(words[0]), ...newRange(words.slice(1)) }];
  const index = indexIn(list, which, 'aperture');
  const part = oneOf(words[0], [...WINDOW_PARTS, 'type']);
  noMore(words.slice(part === 'remove' ? 1 : 2));
  if (part === 'remove') return list.toSpliced(index, 1);
  const { space, prefetchable, base, limit, cpuBase } = list[index]!;
  const range = { base, limit, cpuBase };
  return list.with(
    index,
    part === 'type'
      ? { ...typeNamed(words[1]), ...range }
      : { space, ...(prefetchable && { prefetchable }), ...changedRange(range, part, words[1]) },
  );
}

const SIZES = 'Addresses are hex. A size is hex, or decimal with K, M, G or T.';

export const aperture: ConsoleCommand = {
  name: 'aperture',
  usage: 'aperture BRIDGE (add TYPE BASE SIZE [CPU] | N PART [VALUE])',
  summary: 'Change a host bridge’s apertures, and allocate again',
  help: `TYPE is io, mem or pref. PART is base, size, cpu, type or remove. ${SIZES}\n  aperture 0 add pref 0x800000000 64G\n  aperture 0 1 size 512M`,
  complete: (words, open) =>
    [
      bridgeNumbers(open),
      ['add'],
      words[1] === 'add' ? Object.keys(TYPES) : [...WINDOW_PARTS, 'type'],
      words[2] === 'type' ? Object.keys(TYPES) : [],
    ][words.length - 1] ?? [],
  run: ([which, ...words], context) =>
    applyEditAndAllocate(
      context,
      editingBridge(context, which, ({ apertures }) => ({ apertures: editedApertures(apertures, words) })),
    ),
};

export const dmaWindow: ConsoleCommand = {
  name: 'dma-window',
  usage: 'dma-window BRIDGE (add BASE SIZE [CPU] | N PART [VALUE])',
  summary: 'Change the bus addresses by which devices reach memory',
  help: `PART is base, size, cpu or remove. ${SIZES}\n  dma-window 0 add 0x1000000000 64G 0`,
  complete: (words, open) => [bridgeNumbers(open), ['add'], [...WINDOW_PARTS]][words.length - 1] ?? [],
  run([which, ...words], context) {
    const edited = editingBridge(context, which, (bridge) => {
      const windows = editedWindows(bridge.dmaWindows ?? [], words, 'DMA window', WINDOW_PARTS);
      return { dmaWindows: windows.length > 0 ? windows : undefined };
    });
    applyEdit(context, edited);
  },
};

export const ram: ConsoleCommand = {
  name: 'ram',
  usage: 'ram (add BASE SIZE | N PART [VALUE])',
  summary: 'Change the platform’s system memory',
  help: `PART is base, size or remove. ${SIZES}\n  ram add 0x100000000 4G`,
  complete: (words) => [['add'], [...RAM_PARTS]][words.length - 1] ?? [],
  run(words, context) {
    noMore(words.slice(3));
    const platform = platformOf(context.open);
    const ranges = editedWindows(
      platform.ram.map((range) => ({ ...range, cpuBase: range.base })),
      words,
      'RAM range',
      RAM_PARTS,
    );
    applyEdit(context, { ...platform, ram: ranges.map((range) => rangeAt(range.base, sizeOf(range))) });
  },
};
