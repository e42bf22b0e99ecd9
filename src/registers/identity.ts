/** What a function is, from its header and from what the kernel says of it. */
import type { PciFunction } from '../pci/machine';
import { Block } from './block';
import { classCode, deviceId, HeaderLayout, headerType, vendorId } from './headers/common';
import { busNumbers } from './headers/shared';
import type { Field } from './table';

/** Bytes and facts are enough for these readers, so they also serve while a function is being read. */
export type Described = Pick<PciFunction, 'config' | 'facts'>;

export const PCI_BRIDGE_CLASS = 0x0604;
export const CARDBUS_BRIDGE_CLASS = 0x0607;
const SEMI_TRANSPARENT_BRIDGE_CLASS = 0x0609;

export const headerBlock = (fn: Described) => new Block(fn.config);

/** `headerBlock(fn).read(field)` for a field within one dword, at less cost. */
const headerField = ({ config }: Described, field: Field) => config.readKnown(field.firstBit, field.width);

export interface Ids {
  vendor: number | undefined;
  device: number | undefined;
}

export function idsOf(fn: Described): Ids {
  const vendor = headerField(fn, vendorId.value);
  const device = headerField(fn, deviceId.value);
  if (vendor === 0xffff && fn.facts.vendorId !== undefined)
    return { vendor: fn.facts.vendorId, device: fn.facts.deviceId };
  return { vendor: vendor ?? fn.facts.vendorId, device: device ?? fn.facts.deviceId };
}

/** A virtual function's own Vendor ID register reads ffff. */
export const readsAsVirtual = (fn: Described): boolean => headerField(fn, vendorId.value) === 0xffff;

/** Base class and subclass, such as 0x0200. */
export function classOf(fn: Described): number | undefined {
  const base = headerField(fn, classCode.base);
  const subclass = headerField(fn, classCode.subclass);
  return base === undefined || subclass === undefined ? undefined : (base << 8) | subclass;
}

/** The header layout, or failing that the one that its class calls for. */
export function headerTypeOf(fn: Described): number | undefined {
  const stated = headerField(fn, headerType.layout);
  if (stated !== undefined) return stated;
  const classId = classOf(fn);
  if (classId === CARDBUS_BRIDGE_CLASS) return HeaderLayout.cardbus;
  // A tree or a path shows that something is a bridge without saying of which kind, and leaves that as a hint.
  if (
    classId === PCI_BRIDGE_CLASS ||
    classId === SEMI_TRANSPARENT_BRIDGE_CLASS ||
    headerBlock(fn).likely(headerType.layout) === HeaderLayout.bridge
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
  return { secondary: headerField(fn, busNumbers.secondary), subordinate: headerField(fn, busNumbers.subordinate) };
}

/** The bridge also takes whatever nobody else on its bus claims. */
export function isSubtractive(fn: Described): boolean {
  return classOf(fn) === PCI_BRIDGE_CLASS && headerField(fn, classCode.programmingInterface) === 1;
}
