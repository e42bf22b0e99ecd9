import { STANDARD_SIZE } from '../pci/config-space';
import type { PciFunction } from '../pci/machine';
import type { Block } from './block';
import type { CapabilityDefinition, Owner } from './capability';
import { headerTypeOf, idsOf, type Described } from './identity';
import { sharedWalk } from './shared-walk';
import { express, expressCapabilities } from './standard/express';
import { linkCapabilities } from './standard/express/link';
import { blockOf, findCapability, withSizes, type CapabilityList } from './walk';

const lists = new WeakMap<PciFunction, CapabilityList>();

/** The walk's result, and after it what the text lists beyond the known pointers. Pointers are read-only, so it is kept. */
export function capabilitiesOf(fn: PciFunction): CapabilityList {
  let list = lists.get(fn);
  if (!list) {
    list = sharedWalk(fn.config);
    const walked = list.capabilities;
    const stated = fn.facts.capabilities
      ?.filter(({ offset }) => !walked.some((capability) => capability.offset === offset))
      .map(({ offset, id }) => ({ space: spaceAt(offset), id, offset }));
    if (stated?.length) list = { ...list, capabilities: withSizes([...walked, ...stated]) };
    if (fn.facts.listsAllCapabilities) list = { ...list, complete: true };
    lists.set(fn, list);
  }
  return list;
}

export const spaceAt = (offset: number) => (offset < STANDARD_SIZE ? ('standard' as const) : ('extended' as const));

/** The registers of a function's first capability of a kind. */
export function capabilityBlock(fn: PciFunction, definition: CapabilityDefinition): Block | undefined {
  const capability = findCapability(capabilitiesOf(fn).capabilities, definition);
  return capability && blockOf(fn.config, capability);
}

export function portTypeOf(fn: PciFunction): number | undefined {
  return capabilityBlock(fn, express)?.read(expressCapabilities.portType) ?? fn.facts.portType;
}

export function ownerOf(fn: Described, expressBlock: Block | undefined): Owner {
  const { vendor, device } = idsOf(fn);
  return {
    vendorId: vendor,
    deviceId: device,
    headerType: headerTypeOf(fn),
    portType: expressBlock?.read(expressCapabilities.portType),
    lanes: expressBlock?.read(linkCapabilities.width),
  };
}
