/** The lines for BARs, the ROM and bridge windows. */
import { ROM_INDEX, type StatedBar, type WindowKind } from '../../pci/machine';
import { isPowerOfTwo } from '../../pci/numbers';
import { FOUR_GIB } from '../../pci/range';
import { remembering } from '../../pci/remembering';
import { learnBar } from '../../registers/bars';
import { FIRST_VF_BAR_OFFSET } from '../../registers/extended/sr-iov';
import { headerDefinition } from '../../registers/headers';
import { FIRST_BAR_OFFSET, memoryBar } from '../../registers/headers/shared';
import { cardbusControl, cardbusIoWindows, cardbusMemoryWindows } from '../../registers/headers/type2';
import { classOf, headerTypeOf } from '../../registers/identity';
import { BRIDGE_WINDOWS, closedRange, windowValues } from '../../registers/windows';
import type { BlockText, FunctionText } from './function-text';
import type { Statement } from './scanner';

const sticky = (source: string) => new RegExp(source.replaceAll(' ', '\\s+'), 'y');
const PLACE = '([0-9a-f]{1,16}|<[\\w-]+>)';
/** Releases up to 3.6 put these two before the BAR, and later ones after it. */
const EARLY_TAGS = '((?:\\[(?:virtual|enhanced)\\] )*)';
const TAGS = '((?: \\[(?:virtual|enhanced|disabled|disabled by cmd|empty|size=\\d{1,20}[KMGT]?|\\d\\d-bit)\\])*)';

const REGION = sticky(
  `(?:Region ([0-5]): )?${EARLY_TAGS}(?:I/O ports at ${PLACE}|Memory at ${PLACE} \\(([\\w-]+|type 3), (non-\\s*)?prefetchable\\))${TAGS}`,
);
const ROM = sticky(`${EARLY_TAGS}Expansion ROM at ${PLACE}${TAGS}`);
const WINDOW = sticky(
  `(I/O|Memory|Prefetchable memory) behind bridge:(?: ([0-9a-f]{4,16})-([0-9a-f]{4,16})| (None))?${TAGS}`,
);
const CARDBUS_WINDOW = sticky(`(I/O|Memory) window ([01]): ([0-9a-f]{8})-([0-9a-f]{8})${TAGS}( \\(prefetchable\\))?`);
const ODD_WINDOW = sticky('!!! Unknown (I/O|memory|prefetchable memory) range types ([0-9a-f]{1,4})/([0-9a-f]{1,4})');

const addressOf = (place: string) => (place.startsWith('<') ? undefined : BigInt(`0x${place}`));

const sizeIn = remembering((tags): bigint | undefined => {
  const match = /size=(\d+)([KMGT]?)/.exec(tags);
  return match ? BigInt(match[1]!) << BigInt(10 * ['', 'K', 'M', 'G', 'T'].indexOf(match[2]!)) : undefined;
});

function statedBar(shape: Pick<StatedBar, 'index' | 'kind' | 'prefetchable'>, place: string, tags: string): StatedBar {
  const base = addressOf(place);
  const size = sizeIn(tags);
  const origin = tags.includes('enhanced') ? 'enhanced' : tags.includes('virtual') ? 'virtual' : undefined;
  // Only a range that Enhanced Allocation fixes can have a size that is not a power of two.
  const isSize = size !== undefined && size < 1n << 64n && (isPowerOfTwo(size) || (origin === 'enhanced' && size > 0n));
  const bar: StatedBar = { index: shape.index, kind: shape.kind, prefetchable: shape.prefetchable };
  if (base !== undefined) bar.base = base;
  if (isSize) bar.size = size;
  if (origin) bar.origin = origin;
  return bar;
}

function regionOf(match: RegExpExecArray, index: number): StatedBar {
  const { 2: earlyTags, 3: port, 4: memory, 5: type, 6: non, 7: tags } = match;
  const kind = port ? 'io' : type === '64-bit' ? 'mem64' : 'mem32';
  return statedBar({ index, kind, prefetchable: !port && !non }, (port ?? memory)!, earlyTags! + tags!);
}

const IDE_CLASS = 0x0101;
const LEGACY_IDE_PORTS: readonly (bigint | undefined)[] = [0x1f0n, 0x3f4n, 0x3f6n, 0x170n, 0x374n, 0x376n];
const VIDEO_BIOS_SHADOW = 0xc0000n;

function addBar({ facts }: FunctionText, bar: StatedBar): void {
  if (!facts.bars) facts.bars = [bar];
  else if (!facts.bars.some(({ index }) => index === bar.index)) facts.bars.push(bar);
}

function readRegion(match: RegExpExecArray, { fn, block: header }: BlockText): void {
  const bar = regionOf(match, match[1] ? Number(match[1]) : fn.nextBarIndex);
  fn.nextBarIndex = bar.index + (bar.kind === 'mem64' ? 2 : 1);
  if (bar.index >= ROM_INDEX) return;
  // Plain -v leaves out the numbers, and skips BARs that are not implemented.
  if (!match[1]) fn.facts.barsUnnumbered = true;
  if (bar.kind === 'io' && classOf(fn) === IDE_CLASS && LEGACY_IDE_PORTS.includes(bar.base)) bar.origin = 'legacy';
  const oddType = match[5] === 'low-1M' ? 0 : match[5] && /^type\s/.test(match[5]) ? 1 : -1;
  if (oddType >= 0 && match[1])
    header.learn(memoryBar(FIRST_BAR_OFFSET + 4 * bar.index, bar.index).type, 2 * oddType + 1);
  addBar(fn, bar);
}

function readRom([, earlyTags, place, tags]: RegExpExecArray, { fn, block: header }: BlockText): void {
  const bar = statedBar({ index: ROM_INDEX, kind: 'rom', prefetchable: false }, place!, earlyTags! + tags!);
  if (bar.base === VIDEO_BIOS_SHADOW) bar.origin = 'legacy';
  const { rom } = headerDefinition(headerTypeOf(fn) ?? 0);
  if (rom) header.learn(rom.enable, tags!.includes('[disabled]') ? 0 : 1, bar.origin ? 0n : 1n);
  // A register with neither address nor enable bit gets a line only if some other bit of it is set.
  if (rom && bar.base === undefined && bar.size === undefined && tags!.includes('[disabled]'))
    header.hint(rom.validationStatus, 1);
  addBar(fn, bar);
}

export const RESOURCE_STATEMENTS: readonly Statement<BlockText>[] = [
  { initials: 'R[IM', pattern: REGION, read: readRegion },
  { initials: '[E', pattern: ROM, read: readRom },
  { initials: 'IMP', pattern: WINDOW, read: readWindow },
  { initials: 'IM', pattern: CARDBUS_WINDOW, read: readCardbusWindow },
  { initials: '!', pattern: ODD_WINDOW, read: readOddWindow },
];

function readWindow([, words, base, limit, none, tags = '']: RegExpExecArray, { fn, block: header }: BlockText): void {
  const kind: WindowKind = words === 'I/O' ? 'io' : words === 'Memory' ? 'memory' : 'prefetchable';
  const registers = BRIDGE_WINDOWS.find((window) => window.kind === kind)!;
  const printed = base && limit ? { base: BigInt(`0x${base}`), limit: BigInt(`0x${limit}`) } : undefined;
  const isOpen = printed !== undefined && printed.base <= printed.limit && !tags.includes('disabled');
  if (!printed && !none && !tags.includes('disabled')) return;

  // From 3.9 on, lspci gives a width, and prints the kernel's range for an open window; the width is then not to be trusted.
  const width = /(\d\d)-bit/.exec(tags)?.[1];
  const isKernels = width !== undefined && isOpen;
  const narrowEnd = kind === 'io' ? 0x10000n : FOUR_GIB;
  const needsWide = printed !== undefined && (printed.base >= narrowEnd || printed.limit >= narrowEnd);
  const isWide =
    needsWide || (width ? width === (kind === 'io' ? '32' : '64') : kind === 'prefetchable' && base?.length === 16);
  const widthIsKnown =
    !isKernels && (isWide || width !== undefined || (kind === 'prefetchable' && printed !== undefined && !tags));
  for (const type of registers.upper?.types ?? []) {
    if (widthIsKnown || isWide) header.learn(type, isWide ? 1 : 0, widthIsKnown ? undefined : 0n);
  }
  const upperHalves = new Set([registers.upper?.base, registers.upper?.limit]);
  for (const [field, value] of windowValues(registers, printed ?? closedRange(registers))) {
    header.learn(field, value, printed && !isKernels && (isWide || !upperHalves.has(field)) ? undefined : 0n);
  }
  const others = (fn.facts.windows ?? []).filter((window) => window.kind !== kind);
  fn.facts.windows = [...others, isOpen ? { kind, range: printed } : { kind }];
}

/** Where the type bits make no sense, lspci prints the base and limit registers whole. */
function readOddWindow([, words, ...values]: RegExpExecArray, { block: { config } }: BlockText): void {
  const [offset, size] = words === 'I/O' ? [0x1c, 1] : [words === 'memory' ? 0x20 : 0x24, 2];
  for (let byte = 0; byte < 2 * size; byte++)
    config.fill(offset + byte, parseInt(values[byte < size ? 0 : 1]!, 16) >> (8 * (byte % size)), 0xff, 0xff);
}

function readCardbusWindow(
  [, words, number, base, limit, , prefetchable]: RegExpExecArray,
  { block: header }: BlockText,
): void {
  const [index, isIo] = [Number(number), words === 'I/O'];
  const window = (isIo ? cardbusIoWindows : cardbusMemoryWindows)[index]!;
  const shift = isIo ? 2n : 12n;
  header.learn(window.base, BigInt(`0x${base}`) >> shift);
  header.learn(window.limit, BigInt(`0x${limit}`) >> shift);
  if (isIo && !base!.startsWith('0000')) header.learn(cardbusIoWindows[index]!.type, 1);
  if (!isIo) header.learn(index ? cardbusControl.prefetch1 : cardbusControl.prefetch0, prefetchable ? 1 : 0);
}

/** Inside the SR-IOV capability, lspci prints the registers themselves. */
export const VF_BAR_STATEMENT: Statement<BlockText> = {
  initials: 'R[IM',
  pattern: REGION,
  read(match, { block }) {
    const bar = regionOf(match, Number(match[1] ?? 0));
    learnBar(block, FIRST_VF_BAR_OFFSET + 4 * bar.index, bar, { type: true, address: bar.base !== undefined });
  },
};
