import { copyOfFacts, mapMachine, type Machine, type PciFunction, type StatedBar } from '../pci/machine';
import { treeOf } from '../pci/tree';
import { barOffset, barsOf, barTypeBits, vfBarsOf, type Bar } from '../registers/bars';
import { WritableBlock } from '../registers/block';
import { FIRST_VF_BAR_OFFSET, sriov } from '../registers/extended/sr-iov';
import { capabilityBlock } from '../registers/function-capabilities';
import { headerDefinition } from '../registers/headers';
import { command, deviceId, headerType, vendorId } from '../registers/headers/common';
import { busNumbers, FIRST_BAR_OFFSET } from '../registers/headers/shared';
import { headerTypeOf, idsOf, isBridge } from '../registers/identity';
import { virtualFunctionsIn } from '../registers/virtual-functions';
import { closedRange, windowRegisters, windowValues } from '../registers/windows';
import { releaseHolds } from './link-training';
import { withStatedCapabilities } from './stand-in-capabilities';
import { isWindowAbsent, isZeroThroughout } from './write-masks';

/** The size with which a BAR is to answer sizing, or undefined to leave the BAR out. */
export type BarSizer = (fn: PciFunction, bar: Bar) => bigint | undefined;

/**
 * A copy of the machine as firmware finds it: no bus numbers, no addresses, decoding off.
 * Registers that firmware must read, and that text input leaves unknown, get the values that the text implies.
 */
export function resetMachine(machine: Machine, sizeOf: BarSizer = (_, bar) => bar.size): Machine {
  const virtual = new Set([...virtualFunctionsIn(treeOf(machine)).keys()].map((node) => node.fn));
  return mapMachine({ ...machine, dma: undefined }, (stated) => {
    const original = withStatedCapabilities(stated);
    const fn = { ...original, config: original.config.clone(), facts: copyOfFacts(original.facts) };
    const header = new WritableBlock(fn.config);
    delete fn.facts.windows;
    delete fn.facts.connection;
    if (virtual.has(stated)) {
      for (const id of [vendorId, deviceId]) header.set(id.value, 0xffff);
      fn.facts.bars = original.facts.bars?.map((bar) => ({ ...bar, base: undefined }));
      return fn;
    }
    // A virtual function that a hypervisor passed through has ids only by the kernel's word.
    const { vendor, device } = idsOf(original);
    if (vendor !== undefined) header.set(vendorId.value, vendor);
    if (device !== undefined) header.set(deviceId.value, device);
    header.learn(headerType.layout, headerTypeOf(original) ?? 0);
    for (const enable of [command.io, command.memory, command.busMaster]) header.set(enable, 0);
    fn.facts.bars = resetBars(original, fn, (_, bar) => sizeOf(stated, bar));
    if (isBridge(fn)) {
      resetBridge(fn, header);
      releaseHolds(fn);
    }
    return fn;
  });
}

function resetBars(original: PciFunction, { config }: PciFunction, sizeOf: BarSizer): StatedBar[] {
  const header = headerDefinition(headerTypeOf(original) ?? 0);
  const sriovOffset = capabilityBlock(original, sriov)?.offset;
  const clear = (first: number, count: number) => {
    for (let slot = 0; slot < count; slot++) config.write(first + 4 * slot, 4, 0);
  };
  clear(FIRST_BAR_OFFSET, header.barCount);
  if (header.rom) clear(header.rom.register.offset, 1);
  if (sriovOffset !== undefined) clear(sriovOffset + FIRST_VF_BAR_OFFSET, 6);

  const reset = (bars: Bar[], blockOffset: number) =>
    bars.flatMap((bar): StatedBar[] => {
      const { index, kind, prefetchable, base, origin } = bar;
      if (origin === 'legacy' || origin === 'enhanced')
        return [{ index, kind, prefetchable, base, size: bar.size, origin }];
      const size = sizeOf(original, bar);
      if (size === undefined) return [];
      config.write(blockOffset + barOffset(index, header)!, 4, barTypeBits(bar));
      return [{ index, kind, prefetchable, size }];
    });
  return [...reset(barsOf(original), 0), ...(sriovOffset === undefined ? [] : reset(vfBarsOf(original), sriovOffset))];
}

export function resetBridge(fn: PciFunction, header: WritableBlock): void {
  for (const bus of [busNumbers.primary, busNumbers.secondary, busNumbers.subordinate]) header.set(bus, 0);
  for (const window of windowRegisters(header, headerTypeOf(fn))) {
    const isAbsent = isWindowAbsent(fn, window);
    if (isAbsent && isZeroThroughout(fn, window)) continue;
    // PCI Express requires 64-bit prefetchable windows, so that is the assumption where the text is silent.
    for (const each of window.upper?.types ?? [])
      header.learn(each, window.kind === 'prefetchable' && !isAbsent ? 1 : 0);
    for (const [field, value] of windowValues(window, closedRange(window))) header.set(field, value);
  }
}
