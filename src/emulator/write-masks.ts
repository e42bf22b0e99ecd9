import { pooledBytes } from '../pci/byte-pool';
import { HEADER_SIZE } from '../pci/config-space';
import type { PciFunction } from '../pci/machine';
import { barOffset, barsOf, vfBarsOf, type Bar } from '../registers/bars';
import { bytesOf } from '../registers/block';
import { headerSectionOf, sectionsOf, type Section } from '../registers/decode';
import { FIRST_VF_BAR_OFFSET, sriov } from '../registers/extended/sr-iov';
import { capabilityBlock } from '../registers/function-capabilities';
import { headerDefinition } from '../registers/headers';
import { command } from '../registers/headers/common';
import { FIRST_BAR_OFFSET } from '../registers/headers/shared';
import { headerBlock, headerTypeOf, readsAsVirtual } from '../registers/identity';
import { msi, msiControl } from '../registers/standard/msi';
import type { Field, Register } from '../registers/table';
import { isHardwired, readsZero } from '../registers/write-rules';
import { windowRegisters, type WindowRegisters } from '../registers/windows';

const MSI_ADDRESS_OFFSET = 4;

/** Which bits of each byte take a written value, and which a written 1 clears. */
export interface WriteMasks {
  section: Section;
  /** The offset of the section, and so of each mask's first byte. */
  start: number;
  /** The section's BARs that take any address, because the input does not give their size. */
  unsizedBars: Bar[];
  writable: Uint8Array;
  clearable: Uint8Array;
}

const writableFields = new WeakMap<Register, Field[]>();

function writableFieldsOf(register: Register): Field[] {
  let fields = writableFields.get(register);
  if (!fields) {
    fields = register.fields.filter(({ kind, access }) => kind !== 'summary' && access.startsWith('RW'));
    writableFields.set(register, fields);
  }
  return fields;
}

/** The masks for the header or the capability that holds `offset`, ahead of a write. It may settle `absentWindows`. */
export function writeMasksAround(fn: PciFunction, offset: number): WriteMasks | undefined {
  const holdsOffset = (each: Section) => offset >= each.offset && offset < each.offset + each.size;
  const section = offset < HEADER_SIZE ? headerSectionOf(fn) : sectionsOf(fn).find(holdsOffset);
  if (!section) return undefined;
  const masks: WriteMasks = {
    section,
    unsizedBars: [],
    start: section.offset,
    writable: pooledBytes(section.size),
    clearable: pooledBytes(section.size),
  };
  section.tables().forEach(({ register }) =>
    writableFieldsOf(register).forEach((field) => {
      if (readsZero(fn, field) || isHardwired(fn, section.block, field)) return;
      const target = field.access === 'RW1C' || field.access === 'RW1CS' ? masks.clearable : masks.writable;
      bytesOf(field, 0).forEach(({ offset: at, mask }) => (target[at]! |= mask));
    }),
  );
  if (section.offset === 0) restrictHeader(fn, masks);
  if (section.offset === capabilityBlock(fn, sriov)?.offset) {
    masks.writable.fill(0, FIRST_VF_BAR_OFFSET, FIRST_VF_BAR_OFFSET + 24);
    openBars(fn, vfBarsOf(fn), masks);
  }
  if (section.offset === capabilityBlock(fn, msi)?.offset) restrictMsi(masks);
  return masks;
}

/** The message address is dword-aligned, and there is a mask bit only for each vector that the function asks for. */
function restrictMsi({ section: { block }, writable }: WriteMasks): void {
  writable[MSI_ADDRESS_OFFSET]! &= ~3;
  const vectors = 1 << (block.read(msiControl.capable) ?? 5);
  const maskBits = block.likely(msiControl.is64Bit) ? 0x10 : 0x0c;
  for (let bit = vectors; bit < 32; bit++) writable[maskBits + (bit >> 3)]! &= ~(1 << (bit & 7));
}

function restrictHeader(fn: PciFunction, masks: WriteMasks): void {
  const { writable } = masks;
  const [header, type] = [headerBlock(fn), headerTypeOf(fn)];
  const { barCount, rom } = headerDefinition(type);
  writable.fill(0, FIRST_BAR_OFFSET, FIRST_BAR_OFFSET + 4 * barCount);
  if (rom) writable.fill(0, rom.register.offset, rom.register.offset + 4);
  if (!readsAsVirtual(fn)) openBars(fn, barsOf(fn), masks);

  const close = (...fields: Field[]) => {
    for (const { offset, mask } of fields.flatMap((field) => bytesOf(field, 0))) writable[offset]! &= ~mask;
  };
  for (const window of windowRegisters(header, type)) {
    const isAbsent = isWindowAbsent(fn, window);
    const isNarrow = window.upper && header.read(window.upper.types[0]!) === 0;
    if (isAbsent) close(window.base, window.limit);
    if (window.upper && (isAbsent || isNarrow)) close(window.upper.base, window.upper.limit);
    if (isAbsent && window.kind === 'io' && !barsOf(fn).some(({ kind }) => kind === 'io')) close(command.io);
    // The write that these masks are for may leave the window zero, which must not make it vanish.
    if (!isAbsent && isNarrow && window.kind === 'prefetchable' && !fn.facts.absentWindows)
      fn.facts = { ...fn.facts, absentWindows: [] };
  }
}

/** Unless the facts say, a prefetchable window that reads zero is not there: one that is would have been closed. */
export function isWindowAbsent(fn: PciFunction, window: WindowRegisters): boolean {
  if (fn.facts.absentWindows) return fn.facts.absentWindows.includes(window.kind);
  return window.kind === 'prefetchable' && !!window.upper && isZeroThroughout(fn, window);
}

export function isZeroThroughout(fn: PciFunction, { base, limit, upper }: WindowRegisters): boolean {
  const header = headerBlock(fn);
  return [base, limit, ...(upper?.types ?? [])].every((field) => header.read(field) === 0);
}

/** A BAR answers sizing by keeping only the address bits above its size. One of unknown size keeps them all. */
function openBars(fn: PciFunction, bars: Bar[], { writable, unsizedBars }: WriteMasks): void {
  const header = headerDefinition(headerTypeOf(fn));
  for (const bar of bars) {
    const { index, kind, size, origin } = bar;
    const offset = barOffset(index, header);
    if (offset === undefined || origin === 'legacy' || origin === 'enhanced') continue;
    const smallest = kind === 'io' ? 4n : kind === 'rom' ? 2048n : 16n;
    if (size === undefined) unsizedBars.push(bar);
    const mask = (-(size ?? smallest) & -smallest) | (kind === 'rom' ? 1n : 0n);
    const halves = [Number(BigInt.asIntN(32, mask)), Number(BigInt.asIntN(32, mask >> 32n))];
    for (let byte = 0; byte < (kind === 'mem64' ? 8 : 4); byte++)
      writable[offset + byte] = halves[byte >> 2]! >> (8 * (byte & 3));
  }
}
