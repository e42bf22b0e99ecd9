/** One configuration write, as the code that acts on it sees it. */
import type { Address } from '../pci/address';
import { allOnes, type AccessSize, type Bits, type ConfigReader } from '../pci/config-space';
import type { PciFunction } from '../pci/machine';
import { Block, WritableBlock } from '../registers/block';
import type { CapabilityDefinition } from '../registers/capability';
import { capabilityBlock } from '../registers/function-capabilities';
import type { Emulator } from './emulator';
import type { WriteMasks } from './write-masks';

/** A function in an emulator's machine. */
export interface LiveFunction {
  emulator: Emulator;
  fn: PciFunction;
  /** The machine's own list of the functions under the same bridge or root bus. */
  siblings: PciFunction[];
}

interface Cycle {
  address: Address;
  masks: WriteMasks;
  offset: number;
  size: AccessSize;
  value: number;
  /** The dword that was written to, as it was. */
  before: Bits;
}

export interface RegisterWrite extends LiveFunction, Pick<Cycle, 'address' | 'masks' | 'offset'> {
  /** The header or capability that was written to, as it is now and as it was. */
  now: WritableBlock;
  before: Block;
  /** What was sent. Fields outside the enabled bytes are unknown in it. */
  sent: Block;
}

export function describeWrite(
  live: LiveFunction,
  { address, masks, offset, size, value, before }: Cycle,
): RegisterWrite {
  const { config } = live.fn;
  const withDword = (dword: Bits, elsewhere: ConfigReader): Block => {
    const read: ConfigReader['read'] = (at, width) => {
      if (at >> 2 !== offset >> 2) return elsewhere.read(at, width);
      const part = (bits: number) => ((bits >>> (8 * (at & 3))) & allOnes(width)) >>> 0;
      return { value: part(dword.value), known: part(dword.known) };
    };
    return new Block({ read }, masks.start, masks.section.block.end);
  };
  const shift = 8 * (offset & 3);
  return {
    ...live,
    address,
    masks,
    offset,
    now: new WritableBlock(config, masks.start, masks.section.block.end),
    before: withDword(before, config),
    sent: withDword({ value: value << shift, known: allOnes(size) << shift }, { read: () => ({ value: 0, known: 0 }) }),
  };
}

/** A capability's registers, to change as hardware does. The function must be owned. */
export function writableCapability(fn: PciFunction, definition: CapabilityDefinition): WritableBlock | undefined {
  const block = capabilityBlock(fn, definition);
  return block && new WritableBlock(fn.config, block.offset, block.end);
}
