/** What a function is, from its header and from what the kernel says of it. */
import type { PciFunction } from '../pci/machine';
import { Block } from './block';
import { classCode, deviceId, HeaderLayout, headerType, vendorId } from './headers/common';
import { busNumbers } from './headers/shared';

/** Bytes and facts are enough for these readers, so they also serve while a function is being read. */
export type Described = Pick<PciFunction, 'config' | 'facts'>;

export const PCI_BRIDGE_CLASS = 0x0604;
export const CARDBUS_BRIDGE_CLASS = 0x0607;
const SEMI_TRANSPARENT_BRIDGE_CLASS = 0x0609;

export const headerBlock = (fn: Described) => new Block(fn.config);

export interface Ids {
  vendor: number | undefined;
  device: number | undefined;
}

export function idsOf(fn: Described): Ids {
  const header = headerBlock(fn);
  const vendor = header.read(vendorId.value);
  const device = header.read(deviceId.value);
  if (vendor === 0xffff && fn.facts.vendorId !== undefined)
    return { vendor: fn.facts.vendorId, device: fn.facts.deviceId };
  return { vendor: vendor ?? fn.facts.vendorId, device: device ?? fn.facts.deviceId };
}

/** A virtual function's own Vendor ID register reads ffff. */
export const readsAsVirtual = (fn: Described): boolean => headerBlock(fn).read(vendorId.value) === 0xffff;

/** Base class and subclass, such as 0x0200. */
export function classOf(fn: Described): number | undefined {
  const header = headerBlock(fn);
  const base = header.read(classCode.base);
  const subclass = header.read(classCode.subclass);
  return base === undefined || subclass === undefined ? undefined : (base << 8) | subclass;
}

/** The header layout, or failing that the one that its class calls for. */
export function headerTypeOf(fn: Described): number | undefined {
  const header = headerBlock(fn);
  const stated = header.read(headerType.layout);
  if (stated !== undefined) return stated;
  const classId = classOf(fn);
  if (classId === CARDBUS_BRIDGE_CLASS) return HeaderLayout.cardbus;
  // A tree or a path shows that something is a bridge without saying of which kind, and leaves that as a hint.
  if (
    classId === PCI_BRIDGE_CLASS ||
    classId === SEMI_TRANSPARENT_BRIDGE_CLASS ||
    header.likely(headerType.layout) === HeaderLayout.bridge
  )
    return HeaderLayout.bridge;
  return classId === undefined ? undefined : HeaderLayout.endpoint;
}

export function isBridge(fn: Described): boolean {
  const type = headerTypeOf(fn);
  return type === HeaderLayout.bridge || type === HeaderLayout.cardbus;
}

export interface Buses {
  secondary: number | undefined;
  subordinate: number | undefined;
}

export function busesOf(fn: Described): Buses | undefined {
  if (!isBridge(fn)) return undefined;
  const header = headerBlock(fn);
  return { secondary: header.read(busNumbers.secondary), subordinate: header.read(busNumbers.subordinate) };
}

/** The bridge also takes whatever nobody else on its bus claims. */
export function isSubtractive(fn: Described): boolean {
  return classOf(fn) === PCI_BRIDGE_CLASS && headerBlock(fn).read(classCode.programmingInterface) === 1;
}
