import { EXTENDED_SIZE, HEADER_SIZE, STANDARD_SIZE, type ConfigReader } from '../pci/config-space';
import { prefixedHex } from '../pci/numbers';
import { Block, fieldIn } from './block';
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
  const list: CapabilityList = { capabilities: [], faults: [], complete: true };
  const first = firstPointer(new Block(reader));
  if (first === undefined) list.complete = false;
  else follow(reader, 'standard', first, list);
  if (list.capabilities.some(({ id, offset }) => id === PCI_EXPRESS || (id === PCI_X && isPciXMode2(reader, offset))))
    follow(reader, 'extended', STANDARD_SIZE, list);
  measure(list.capabilities);
  return list;
}

function follow(reader: ConfigReader, space: CapabilitySpace, first: number, list: CapabilityList): void {
  const { capabilities, faults } = list;
  const header = headerOf(space);
  const isStandard = space === 'standard';
  for (let offset = first; offset !== 0;) {
    if (offset < (isStandard ? HEADER_SIZE : STANDARD_SIZE))
      return void faults.push(`The ${space} capability list points to ${prefixedHex(offset)}, outside its space.`);
    for (let at = 0; at < capabilities.length; at++)
      if (capabilities[at]!.offset === offset)
        return void faults.push(`The ${space} capability list loops back to ${prefixedHex(offset)}.`);
    const dword = reader.read(offset, 4);
    const id = fieldIn(dword, header.id);
    if (id === undefined) return void (list.complete = false);
    const whole = dword.known === 0xffffffff ? dword.value : undefined;
    const readsAllOnes = isStandard ? id === 0xff : whole === 0xffffffff;
    if (!isStandard && (whole === 0 || (readsAllOnes && offset === first))) return;
    if (readsAllOnes)
      return void faults.push(
        `The ${space} capability list breaks off at ${prefixedHex(offset)}, which reads all ones.`,
      );
    const version = isStandard ? undefined : fieldIn(dword, extendedHeader.version);
    capabilities.push({ space, id, offset, version, size: 0 });
    const next = fieldIn(dword, header.next);
    if (next === undefined) return void (list.complete = false);
    offset = next << 2;
  }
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

/** Mode 2 is what the 266 and 533 MHz bits announce, in a device's and a bridge's status alike. */
function isPciXMode2(reader: ConfigReader, offset: number): boolean {
  const { value, known } = reader.read(offset + 4, 4);
  return (value & known) >>> 30 !== 0;
}

function measure(capabilities: Capability[]): Capability[] {
  for (let at = 0; at < capabilities.length; at++) {
    const { space, offset } = capabilities[at]!;
    let end = space === 'standard' ? STANDARD_SIZE : EXTENDED_SIZE;
    for (let other = 0; other < capabilities.length; other++) {
      const start = capabilities[other]!.offset;
      if (start > offset && start < end) end = start;
    }
    capabilities[at]!.size = end - offset;
  }
  return capabilities;
}

export function withSizes(listed: readonly Listed[]): Capability[] {
  return measure(listed.map(({ space, id, offset, version }) => ({ space, id, offset, version, size: 0 })));
}

export interface CapabilityQuery {
  space: CapabilitySpace;
  id: number;
  /** Counted from zero, in chain order. */
  instance?: number;
  minimumVersion?: number;
}

export function findCapability(capabilities: readonly Capability[], query: CapabilityQuery): Capability | undefined {
  const { id } = query;
  for (let at = 0, skipped = 0; at < capabilities.length; at++) {
    const each = capabilities[at]!;
    if (each.id !== id || each.space !== query.space || (each.version ?? 0) < (query.minimumVersion ?? 0)) continue;
    if (skipped++ === (query.instance ?? 0)) return each;
  }
  return undefined;
}

export function blockOf(reader: ConfigReader, capability: Capability): Block {
  return new Block(reader, capability.offset, capability.offset + capability.size);
}
