import type { PciFunction } from '../pci/machine';
import { barOffset, barsOf, vfBarsOf } from '../registers/bars';
import { bytesOf } from '../registers/block';
import { sectionsOf } from '../registers/decode';
import { FIRST_VF_BAR_OFFSET, sriov } from '../registers/extended/sr-iov';
import { capabilityBlock } from '../registers/function-capabilities';
import { headerDefinition } from '../registers/headers';
import { FIRST_BAR_OFFSET } from '../registers/headers/shared';
import { headerBlock, headerTypeOf } from '../registers/identity';
import type { Field } from '../registers/table';
import { readWindow, windowRegisters } from '../registers/windows';

/** Which bits of each byte take a written value, and which a written 1 clears. */
export interface WriteMasks {
  writable: Uint8Array;
  clearable: Uint8Array;
}

/** The masks for the header or the capability that holds `offset`, and the offset at which they start. */
export function writeMasksAround(fn: PciFunction, offset: number): (WriteMasks & { start: number }) | undefined {
  const section = sectionsOf(fn).find((each) => offset >= each.offset && offset < each.offset + each.size);
  if (!section) return undefined;
  const masks = {
    start: section.offset,
    writable: new Uint8Array(section.size),
    clearable: new Uint8Array(section.size),
  };
  for (const { register } of section.tables()) {
    for (const field of register.fields) {
      if (field.kind === 'summary' || !field.access.startsWith('RW')) continue;
      const target = field.access.startsWith('RW1C') ? masks.clearable : masks.writable;
      for (const { offset: at, mask } of bytesOf(field, 0)) target[at]! |= mask;
    }
  }
  if (section.offset === 0) restrictHeader(fn, masks.writable);
  if (section.offset === capabilityBlock(fn, sriov)?.offset) {
    masks.writable.fill(0, FIRST_VF_BAR_OFFSET, FIRST_VF_BAR_OFFSET + 24);
    openBars(fn, vfBarsOf(fn), masks.writable);
  }
  return masks;
}

function restrictHeader(fn: PciFunction, writable: Uint8Array): void {
  const [header, type] = [headerBlock(fn), headerTypeOf(fn)];
  const { barCount, rom } = headerDefinition(type);
  writable.fill(0, FIRST_BAR_OFFSET, FIRST_BAR_OFFSET + 4 * barCount);
  if (rom) writable.fill(0, rom.register.offset, rom.register.offset + 4);
  openBars(fn, barsOf(fn), writable);

  const close = (...fields: Field[]) => {
    for (const { offset, mask } of fields.flatMap((field) => bytesOf(field, 0))) writable[offset]! &= ~mask;
  };
  for (const window of windowRegisters(header, type)) {
    if (!window.upper || header.read(window.upper.types[0]!) !== 0) continue;
    close(window.upper.base, window.upper.limit);
    // A bridge without a prefetchable window reads zero there, where one that has it would have been closed.
    if (window.kind === 'prefetchable' && readWindow(header, window)?.limit === 0xfffffn)
      close(window.base, window.limit);
  }
}

/** A BAR answers sizing by keeping only the address bits above its size. One of unknown size keeps none. */
function openBars(fn: PciFunction, bars: ReturnType<typeof barsOf>, writable: Uint8Array): void {
  const header = headerDefinition(headerTypeOf(fn));
  for (const { index, kind, size, origin } of bars) {
    const offset = barOffset(index, header);
    if (offset === undefined || size === undefined || origin === 'legacy' || origin === 'enhanced') continue;
    const smallest = kind === 'io' ? 4n : kind === 'rom' ? 2048n : 16n;
    const mask = (-size & -smallest) | (kind === 'rom' ? 1n : 0n);
    for (let byte = 0; byte < (kind === 'mem64' ? 8 : 4); byte++) {
      writable[offset + byte] = Number((mask >> BigInt(8 * byte)) & 0xffn);
    }
  }
}
