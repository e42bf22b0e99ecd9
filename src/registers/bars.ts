import { FIRST_VF_BAR_INDEX, ROM_INDEX, type BarKind, type PciFunction, type StatedBar } from '../pci/machine';
import { FOUR_GIB } from '../pci/range';
import type { Block, WritableBlock } from './block';
import { resizableBar, resizedSize, vfResizableBar } from './extended/resizable-bar';
import { FIRST_VF_BAR_OFFSET, sriov, vfCounts } from './extended/sr-iov';
import { capabilityBlock } from './function-capabilities';
import { headerDefinition, type HeaderDefinition } from './headers';
import { FIRST_BAR_OFFSET, ioBar, MEMORY_TYPE_64, memoryBar, upperBar } from './headers/shared';
import { headerBlock, headerTypeOf } from './identity';

export interface Bar {
  index: number;
  kind: BarKind;
  prefetchable: boolean;
  /** The register's address; the kernel's where the register is unknown or not in use. Undefined if unassigned. */
  base: bigint | undefined;
  /** For an SR-IOV BAR, the size for one virtual function. */
  size: bigint | undefined;
  origin?: StatedBar['origin'];
  /** The kernel's address, where it is another than `base`. */
  kernelBase?: bigint;
}

type BarRegister = Pick<Bar, 'kind' | 'prefetchable'> & { address: bigint | undefined };

/** "bar2", "rom" or "vfbar0". */
export function resourceName(index: number): string {
  return index === ROM_INDEX ? 'rom' : index < ROM_INDEX ? `bar${index}` : `vfbar${index - FIRST_VF_BAR_INDEX}`;
}

/** "BAR 2", "ROM" or "VF BAR 0". */
export function barTitle(index: number): string {
  return index === ROM_INDEX ? 'ROM' : index < ROM_INDEX ? `BAR ${index}` : `VF BAR ${index - FIRST_VF_BAR_INDEX}`;
}

/** A function's own BARs and its ROM, by index. `stated` is the kernel's view of them. */
export function barsOf(fn: PciFunction, stated: readonly StatedBar[] | undefined = fn.facts.bars): Bar[] {
  const header = headerBlock(fn);
  const { barCount, rom } = headerDefinition(headerTypeOf(fn) ?? 0);
  // A function that has dropped off the bus has no header to read, but the kernel remembers where its BARs were.
  if (barCount === 0) return (stated ?? []).filter(({ index }) => index <= ROM_INDEX).map(asStated);
  const bars = barRun(fn, stated, header, FIRST_BAR_OFFSET, barCount, 0);
  if (!rom) return bars;
  const romAddress = header.read(rom.address);
  const romRegister: BarRegister | undefined =
    romAddress && header.reader.read(rom.register.offset, 4).value !== 0xffffffff
      ? { kind: 'rom', prefetchable: false, address: BigInt(romAddress) << 11n }
      : undefined;
  const romBar = combine(fn, barAt(stated, ROM_INDEX), ROM_INDEX, romRegister, romAddress !== undefined);
  if (romBar) bars.push(romBar);
  return bars;
}

/** Whether the register of a stated BAR holds just that address. It is the quick answer for the usual case, and may say no wrongly. */
export function registerRepeats(fn: PciFunction, { index, kind, base }: StatedBar): boolean {
  if (!base || kind === 'io' || index >= headerDefinition(headerTypeOf(fn) ?? 0).barCount) return false;
  const firstBit = 8 * (FIRST_BAR_OFFSET + 4 * index);
  const low = fn.config.readKnown(firstBit, 32);
  const high = kind === 'mem64' ? fn.config.readKnown(firstBit + 32, 32) : 0;
  if (low === undefined || high === undefined || high >= 1 << 20 || (low & 7) !== (kind === 'mem64' ? 4 : 0))
    return false;
  return (high > 0 || low < 0xf0000000) && high * 2 ** 32 + (low - (low & 15)) === Number(base);
}

function barAt(stated: readonly StatedBar[] | undefined, index: number): StatedBar | undefined {
  for (let at = 0; stated && at < stated.length; at++) if (stated[at]!.index === index) return stated[at];
  return undefined;
}

/** The BARs in a physical function's SR-IOV capability, or as a log states them. */
export function vfBarsOf(fn: PciFunction): Bar[] {
  const block = capabilityBlock(fn, sriov);
  if (block) return barRun(fn, fn.facts.bars, block, FIRST_VF_BAR_OFFSET, 6, FIRST_VF_BAR_INDEX);
  const stated = fn.facts.bars?.filter(({ index }) => index >= FIRST_VF_BAR_INDEX) ?? [];
  return stated.map(asStated);
}

const asStated = ({ index, kind, prefetchable, base, size }: StatedBar): Bar => ({
  index,
  kind,
  prefetchable,
  base,
  size,
});

export function totalVfsOf(fn: PciFunction): number | undefined {
  return capabilityBlock(fn, sriov)?.read(vfCounts.total) ?? fn.facts.totalVfs;
}

function barRun(
  fn: PciFunction,
  stated: readonly StatedBar[] | undefined,
  block: Block,
  first: number,
  count: number,
  firstIndex: number,
): Bar[] {
  const bars: Bar[] = [];
  for (let slot = 0; slot < count; slot++) {
    const value = fn.config.readKnown(8 * (block.offset + first + 4 * slot), 32);
    const isEmpty = value === 0 || value === 0xffffffff;
    const register = isEmpty ? undefined : readBarRegister(block, first + 4 * slot, slot, slot + 1 < count);
    const bar = combine(fn, barAt(stated, firstIndex + slot), firstIndex + slot, register, isEmpty);
    if (bar) bars.push(bar);
    if (bar?.kind === 'mem64') slot++;
  }
  return bars;
}

function readBarRegister(block: Block, offset: number, slot: number, hasUpper: boolean): BarRegister | undefined {
  const memory = memoryBar(offset, slot);
  const isIo = block.isSet(memory.isIo);
  if (isIo) {
    const dwords = block.readWide(ioBar(offset, slot).address);
    return { kind: 'io', prefetchable: false, address: dwords === undefined ? undefined : dwords << 2n };
  }
  const type = block.read(memory.type);
  const prefetchable = block.isSet(memory.prefetchable);
  if (isIo === undefined || type === undefined || prefetchable === undefined) return undefined;
  const is64 = type === MEMORY_TYPE_64;
  const low = block.readWide(memory.address);
  const high = is64 && hasUpper ? block.readWide(upperBar(offset + 4, slot).value) : 0n;
  const address = low === undefined || high === undefined ? undefined : (high << 32n) | (low << 4n);
  return { kind: is64 ? 'mem64' : 'mem32', prefetchable, address };
}

/** The bytes win; the kernel's view adds the size, and the address of a BAR whose register holds none. */
function combine(
  fn: PciFunction,
  stated: StatedBar | undefined,
  index: number,
  register: BarRegister | undefined,
  readsZero: boolean,
): Bar | undefined {
  const shape = register ?? stated;
  if (!shape) return undefined;
  const address = register ? register.address : readsZero ? 0n : undefined;
  // The copy of a video BIOS at 0xc0000 says nothing of the ROM's own address or size.
  const isShadow = index === ROM_INDEX && stated?.origin === 'legacy';
  const kernelDecides =
    !isShadow &&
    (address === undefined || (stated?.origin !== undefined && (address === 0n || stated.origin === 'legacy')));
  const chosen = kernelDecides ? (stated?.busBase ?? stated?.base) : address;
  // Zero is unassigned, unless a host bridge maps the kernel's address there.
  const base = chosen === stated?.busBase ? chosen : chosen || undefined;
  const size = isShadow ? undefined : (stated?.size ?? sizeByCapability(fn, index, shape.kind, base));
  const bar: Bar = {
    index,
    kind: shape.kind,
    prefetchable: shape.prefetchable,
    base:
      base !== undefined && !(kernelDecides && base >= FOUR_GIB) && isSizingPattern(shape.kind, base, size)
        ? undefined
        : base,
    size,
  };
  if (kernelDecides && stated?.origin) bar.origin = stated.origin;
  if (stated?.base && stated.base !== bar.base) bar.kernelBase = stated.base;
  return bar;
}

/** The size that a Resizable BAR capability has set, unless the BAR itself shows that it cannot be so. */
function sizeByCapability(fn: PciFunction, index: number, kind: BarKind, base = 0n): bigint | undefined {
  if (kind === 'io' || kind === 'rom') return undefined;
  const block = capabilityBlock(fn, index < FIRST_VF_BAR_INDEX ? resizableBar : vfResizableBar);
  const size = block && resizedSize(block, index % FIRST_VF_BAR_INDEX);
  return size && base % size === 0n && (kind === 'mem64' || size < FOUR_GIB) ? size : undefined;
}

/** Firmware may leave the all-ones pattern of sizing in a BAR that it did not place. */
function isSizingPattern(kind: BarKind, base: bigint, size: bigint | undefined): boolean {
  const top = kind === 'mem64' ? 1n << 64n : FOUR_GIB;
  if (size !== undefined) return base + size >= top;
  // Without a size, only where no BAR can be: the top 16 MiB of 32-bit space hold the boot flash.
  return base + (base & -base) === top && (kind === 'mem64' || base >= 0xff000000n);
}

/** The offset of the register for `index` in its block: the header, or the SR-IOV capability. */
export function barOffset(index: number, header: HeaderDefinition): number | undefined {
  if (index === ROM_INDEX) return header.rom?.register.offset;
  if (index >= FIRST_VF_BAR_INDEX) return FIRST_VF_BAR_OFFSET + 4 * (index - FIRST_VF_BAR_INDEX);
  return index < header.barCount ? FIRST_BAR_OFFSET + 4 * index : undefined;
}

/** The read-only low bits by which a BAR tells its kind. */
export function barTypeBits(bar: Pick<Bar, 'kind' | 'prefetchable'>): number {
  if (bar.kind === 'io' || bar.kind === 'rom') return bar.kind === 'io' ? 1 : 0;
  return (bar.kind === 'mem64' ? MEMORY_TYPE_64 << 1 : 0) | (bar.prefetchable ? 8 : 0);
}

/** Writes a stated BAR into whichever of its register's bits are unknown, as known bits or as hints. */
export function learnBar(
  block: WritableBlock,
  offset: number,
  bar: StatedBar,
  certain: { type: boolean; address: boolean },
): void {
  const slot = bar.index % FIRST_VF_BAR_INDEX;
  const [type, address] = [certain.type ? undefined : 0n, certain.address ? undefined : 0n];
  const base = bar.base ?? 0n;
  const memory = memoryBar(offset, slot);
  block.learn(memory.isIo, bar.kind === 'io' ? 1 : 0, type);
  if (bar.kind === 'io') return block.learn(ioBar(offset, slot).address, base >> 2n, address);
  block.learn(memory.type, bar.kind === 'mem64' ? MEMORY_TYPE_64 : 0, type);
  block.learn(memory.prefetchable, bar.prefetchable ? 1 : 0, type);
  block.learn(memory.address, base >> 4n, address);
  if (bar.kind === 'mem64' && slot < 5) block.learn(upperBar(offset + 4, slot).value, base >> 32n, address);
}
