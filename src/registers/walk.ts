import { EXTENDED_SIZE, HEADER_SIZE, STANDARD_SIZE, type ConfigReader } from '../pci/config-space';
import { prefixedHex } from '../pci/numbers';
import { Block } from './block';
import { extendedHeader, headerOf, type CapabilitySpace } from './capability';
import { headerType, HeaderLayout, status } from './headers/common';
import { capabilitiesPointer } from './headers/shared';
import { cardbusCapabilitiesPointer } from './headers/type2';

export interface Capability {
  space: CapabilitySpace;
  /** Undefined where text names a capability that pcilens does not know. */
  id: number | undefined;
  offset: number;
  /** The distance to the next capability by offset, or to the end of its space. */
  size: number;
  version?: number;
}

export interface CapabilityList {
  /** In chain order: standard, then extended. */
  capabilities: Capability[];
  /** Loops and stray pointers, which are device errors. */
  faults: string[];
  /** False if the walk ran into bits that the input does not give. */
  complete: boolean;
}

export type Listed = Omit<Capability, 'size'>;

const PCI_X = 0x07;
const PCI_EXPRESS = 0x10;

/** Walks both capability lists, over any way of reaching configuration space. */
export function walkCapabilities(reader: ConfigReader): CapabilityList {
  const found: Listed[] = [];
  const faults: string[] = [];

  const follow = (space: CapabilitySpace, first: number): boolean => {
    const seen = new Set<number>();
    const header = headerOf(space);
    const lowest = space === 'standard' ? HEADER_SIZE : STANDARD_SIZE;
    for (let offset = first; offset !== 0;) {
      if (offset < lowest || seen.has(offset)) {
        const at = prefixedHex(offset);
        faults.push(
          `The ${space} capability list ${seen.has(offset) ? `loops back to ${at}` : `points to ${at}, outside its space`}.`,
        );
        return true;
      }
      seen.add(offset);
      const block = new Block(reader, offset);
      const id = block.read(header.id);
      const next = block.read(header.next);
      if (id === undefined) return false;
      const readsAllOnes = space === 'standard' ? id === 0xff : dwordIs(reader, offset, 0xffffffff);
      if (space === 'extended' && (dwordIs(reader, offset, 0) || (readsAllOnes && offset === first))) return true;
      if (readsAllOnes) {
        faults.push(`The ${space} capability list breaks off at ${prefixedHex(offset)}, which reads all ones.`);
        return true;
      }
      found.push({ space, id, offset, version: space === 'extended' ? block.read(extendedHeader.version) : undefined });
      if (next === undefined) return false;
      offset = next << 2;
    }
    return true;
  };

  const first = firstPointer(new Block(reader));
  let complete = first !== undefined && follow('standard', first);
  if (found.some(({ id, offset }) => id === PCI_EXPRESS || (id === PCI_X && isPciXMode2(reader, offset)))) {
    complete = follow('extended', STANDARD_SIZE) && complete;
  }
  return { capabilities: withSizes(found), faults, complete };
}

function firstPointer(header: Block): number | undefined {
  const hasList = header.isSet(status.capabilitiesList);
  const layout = header.read(headerType.layout);
  if (hasList === false || (layout !== undefined && layout > HeaderLayout.cardbus)) return 0;
  if (hasList === undefined || layout === undefined) return undefined;
  const table = layout === HeaderLayout.cardbus ? cardbusCapabilitiesPointer : capabilitiesPointer;
  const dwords = header.read(table.pointer);
  return dwords === undefined ? undefined : dwords << 2;
}

function dwordIs(reader: ConfigReader, offset: number, expected: number): boolean {
  const { value, known } = reader.read(offset, 4);
  return known === 0xffffffff && value === expected;
}

/** Mode 2 is what the 266 and 533 MHz bits announce, in a device's and a bridge's status alike. */
function isPciXMode2(reader: ConfigReader, offset: number): boolean {
  const { value, known } = reader.read(offset + 4, 4);
  return (value & known) >>> 30 !== 0;
}

export function withSizes(listed: readonly Listed[]): Capability[] {
  return listed.map(({ space, id, offset, version }) => {
    let end = space === 'standard' ? STANDARD_SIZE : EXTENDED_SIZE;
    for (const other of listed) if (other.offset > offset && other.offset < end) end = other.offset;
    return { space, id, offset, version, size: end - offset };
  });
}

export interface CapabilityQuery {
  space: CapabilitySpace;
  id: number;
  /** Counted from zero, in chain order. */
  instance?: number;
  minimumVersion?: number;
}

export function findCapability(capabilities: readonly Capability[], query: CapabilityQuery): Capability | undefined {
  const { space, id, minimumVersion = 0 } = query;
  let toSkip = query.instance ?? 0;
  return capabilities.find(
    (each) => each.id === id && each.space === space && (each.version ?? 0) >= minimumVersion && toSkip-- === 0,
  );
}

export function blockOf(reader: ConfigReader, capability: Capability): Block {
  return new Block(reader, capability.offset, capability.offset + capability.size);
}
