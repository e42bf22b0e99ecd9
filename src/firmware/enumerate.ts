/** Numbers buses and sizes BARs, by configuration cycles alone. */
import type { ConfigAccess } from '../emulator/config-access';
import { routingId, type Address } from '../pci/address';
import { FIRST_VF_BAR_INDEX, ROM_INDEX, type BarKind } from '../pci/machine';
import { FIRST_VF_BAR_OFFSET, sriov, vfCounts, vfRouting } from '../registers/extended/sr-iov';
import { headerDefinition } from '../registers/headers';
import { HeaderLayout, headerType } from '../registers/headers/common';
import { busNumbers, FIRST_BAR_OFFSET, MEMORY_TYPE_64 } from '../registers/headers/shared';
import { cardbusControl } from '../registers/headers/type2';
import { findCapability, walkCapabilities } from '../registers/walk';
import { windowRegisters, type WindowRegisters } from '../registers/windows';
import { BusBlock } from './function-access';

export interface FoundBar {
  index: number;
  /** Of its register, from the start of configuration space. */
  offset: number;
  kind: BarKind;
  prefetchable: boolean;
  size: bigint;
  /** How many lie back to back: TotalVFs for an SR-IOV BAR, else 1. */
  copies: number;
}

export interface FoundWindow {
  registers: WindowRegisters;
  /** It has the upper address bits. */
  isWide: boolean;
}

export interface FoundFunction {
  header: BusBlock;
  bars: FoundBar[];
  /** Absent on an endpoint, and on a bridge for which no bus number was left. */
  bridge?: { windows: FoundWindow[]; children: FoundFunction[] };
  lacksBusNumber?: boolean;
}

export interface BusRange {
  domain: number;
  firstBus: number;
  lastBus: number;
}

/** Scans a root bus depth first, giving each bridge the next free bus number. */
export function enumerate(access: ConfigAccess, { domain, firstBus, lastBus }: BusRange): FoundFunction[] {
  let highestBus = firstBus;

  const scan = (bus: number): FoundFunction[] => {
    // Every function number is tried: a dump may hide function 0, and ARI uses all 256.
    const headers: BusBlock[] = [];
    for (let number = 0; number < 256; number++) {
      const address: Address = { domain, bus, device: number >> 3, function: number & 7 };
      const { value, known } = access.read(address, 0, 2);
      if (known !== 0xffff || value !== 0xffff) headers.push(new BusBlock(access, address));
    }
    const found = headers.map((header): FoundFunction => {
      const virtual = probeVirtualFunctions(header);
      // Virtual functions past this bus take the buses right after it, ahead of any bridge.
      highestBus = Math.max(highestBus, Math.min(virtual.lastBus, lastBus));
      return { header, bars: [...sizeHeaderBars(header), ...virtual.bars] };
    });
    for (const fn of found) {
      const type = fn.header.read(headerType.layout);
      if (type !== HeaderLayout.bridge && type !== HeaderLayout.cardbus) continue;
      if (highestBus >= lastBus) {
        fn.lacksBusNumber = true;
        continue;
      }
      const secondary = ++highestBus;
      fn.header.write(busNumbers.primary, bus);
      fn.header.write(busNumbers.secondary, secondary);
      fn.header.write(busNumbers.subordinate, lastBus);
      fn.bridge = { windows: probeWindows(fn.header, type), children: scan(secondary) };
      fn.header.write(busNumbers.subordinate, highestBus);
    }
    return found;
  };
  return scan(firstBus);
}

function sizeHeaderBars(header: BusBlock): FoundBar[] {
  const { barCount, rom } = headerDefinition(header.read(headerType.layout));
  const bars = sizeBars(header, FIRST_BAR_OFFSET, barCount, 0, 1);
  const romMask = rom ? BigInt(probe(header, rom.register.offset, 0xfffff800)) & ~0x7ffn : 0n;
  if (rom && romMask) {
    bars.push({
      index: ROM_INDEX,
      offset: rom.register.offset,
      kind: 'rom',
      prefetchable: false,
      size: romMask & -romMask,
      copies: 1,
    });
  }
  return bars;
}

function probeVirtualFunctions({ access, address, reader }: BusBlock): { bars: FoundBar[]; lastBus: number } {
  const capability = findCapability(walkCapabilities(reader).capabilities, sriov);
  const block = capability && new BusBlock(access, address, capability.offset, capability.offset + capability.size);
  const total = block?.read(vfCounts.total);
  if (!block || !total) return { bars: [], lastBus: 0 };
  const last =
    routingId(address) + (block.read(vfRouting.offset) ?? 0) + (block.read(vfRouting.stride) ?? 0) * (total - 1);
  return {
    bars: sizeBars(block, block.offset + FIRST_VF_BAR_OFFSET, 6, FIRST_VF_BAR_INDEX, total),
    lastBus: last >> 8,
  };
}

/** After a write of all ones, the lowest address bit that a BAR keeps is its size. */
function sizeBars(block: BusBlock, first: number, count: number, firstIndex: number, copies: number): FoundBar[] {
  const bars: FoundBar[] = [];
  for (let slot = 0; slot < count; slot++) {
    const [offset, index] = [first + 4 * slot, firstIndex + slot];
    const low = probe(block, offset, 0xffffffff);
    const kind = low & 1 ? 'io' : ((low >> 1) & 3) === MEMORY_TYPE_64 ? 'mem64' : 'mem32';
    const high = kind === 'mem64' && ++slot < count ? probe(block, offset + 4, 0xffffffff) : 0;
    const mask = (BigInt(high) << 32n) | (BigInt(low) & (kind === 'io' ? ~3n : ~15n));
    if (mask)
      bars.push({ index, offset, kind, prefetchable: kind !== 'io' && (low & 8) !== 0, size: mask & -mask, copies });
  }
  return bars;
}

function probe(block: BusBlock, offset: number, pattern: number): number {
  const before = block.reader.read(offset, 4).value;
  block.writeDword(offset, pattern);
  const answer = block.reader.read(offset, 4).value;
  block.writeDword(offset, before);
  return answer;
}

/** A window is there if its base keeps a written value. */
function probeWindows(header: BusBlock, type: number): FoundWindow[] {
  if (type === HeaderLayout.cardbus) {
    header.write(cardbusControl.prefetch0, 1);
    header.write(cardbusControl.prefetch1, 0);
  }
  return windowRegisters(header, type).flatMap((registers) => {
    const before = header.likely(registers.base);
    header.write(registers.base, 1);
    const isThere = header.read(registers.base) === 1;
    header.write(registers.base, before);
    return isThere ? [{ registers, isWide: !!registers.upper && header.read(registers.upper.types[0]!) === 1 }] : [];
  });
}
