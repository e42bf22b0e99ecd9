/** BARs of unknown size, and BARs whose size changes. */
import { FIRST_VF_BAR_INDEX, type PciFunction, type StatedBar } from '../pci/machine';
import { barOffset, barsOf, vfBarsOf, type Bar } from '../registers/bars';
import { onesOf, WritableBlock } from '../registers/block';
import { entriesOf, offersSize, resizedSize } from '../registers/extended/resizable-bar';
import { sriov } from '../registers/extended/sr-iov';
import { capabilityBlock } from '../registers/function-capabilities';
import { headerDefinition } from '../registers/headers';
import { expansionRom, ioBar, memoryBar, upperBar } from '../registers/headers/shared';
import { headerTypeOf } from '../registers/identity';
import type { RegisterWrite } from './register-write';

export const allBarsOf = (fn: PciFunction): Bar[] => [...barsOf(fn), ...vfBarsOf(fn)];

function stateBar(fn: PciFunction, { index, kind, prefetchable }: Bar, more: Partial<StatedBar> = {}): void {
  const bars = fn.facts.bars ?? [];
  const stated = { index, kind, prefetchable, ...bars.find((bar) => bar.index === index), ...more };
  fn.facts.bars = [...bars.filter((bar) => bar.index !== index), stated].sort((a, b) => a.index - b.index);
}

/** A 32-bit BAR at address zero reads like no BAR at all, so the facts must remember that it is there. */
export function rememberBars(fn: PciFunction, earlier: Bar[]): void {
  const present = new Set(allBarsOf(fn).map(({ index }) => index));
  for (const bar of earlier) if (!present.has(bar.index)) stateBar(fn, bar);
}

function addressFields(fn: PciFunction, { index, kind }: Bar) {
  const offset = barOffset(index, headerDefinition(headerTypeOf(fn)))!;
  const slot = index % FIRST_VF_BAR_INDEX;
  const table = kind === 'rom' ? expansionRom(offset) : (kind === 'io' ? ioBar : memoryBar)(offset, slot);
  return { low: table.address, high: kind === 'mem64' && slot < 5 ? upperBar(offset + 4, slot).value : undefined };
}

/** The old address shows only that the bits from its lowest 1 up are writable, so sizing leaves the rest unknown. */
export function afterUnsizedBarWrite({ fn, masks, now, before, sent }: RegisterWrite): void {
  for (const bar of masks.unsizedBars) {
    const { low } = addressFields(fn, bar);
    if (sent.readWide(low) !== onesOf(low.width)) continue;
    const old = before.readWide(low) ?? 0n;
    now.forget(low, (old & -old) - 1n);
  }
  rememberBars(fn, masks.unsizedBars);
}

/** A size that the entry does not offer is dropped. `firstIndex` is that of BAR 0 or of VF BAR 0. */
export function afterResizeWrite({ emulator, fn, now, before }: RegisterWrite, firstIndex: number): void {
  for (const entry of entriesOf(now)) {
    const { size: sizeField, index: indexField } = entry.control;
    const [code, oldCode, slot] = [now.read(sizeField), before.read(sizeField), now.read(indexField)];
    if (code === undefined || code === oldCode || slot === undefined) continue;
    const size = resizedSize(now, slot);
    const bar = allBarsOf(fn).find(({ index }) => slot < 6 && index === firstIndex + slot);
    if (size === undefined || offersSize(now, entry, code) === false || (bar?.kind === 'mem32' && size >> 32n)) {
      if (oldCode === undefined) now.forget(sizeField);
      else now.set(sizeField, oldCode);
      continue;
    }
    if (!bar || bar.kind === 'io') continue;
    stateBar(fn, bar, { size });
    const block = new WritableBlock(fn.config, firstIndex === 0 ? 0 : capabilityBlock(fn, sriov)?.offset);
    const { low, high } = addressFields(fn, bar);
    for (const [field, shift] of [[low, 4n] as const, [high, 32n] as const]) {
      const bits = field && block.readWide(field);
      if (field && bits !== undefined) block.set(field, bits & (-size >> shift));
    }
    emulator.noteChange(fn);
  }
}
