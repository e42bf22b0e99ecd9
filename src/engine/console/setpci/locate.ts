/** Finds where in one function an operation falls. */
import { shortAddress, type Address } from '../../../pci/address';
import { EXTENDED_SIZE } from '../../../pci/config-space';
import type { PciFunction } from '../../../pci/machine';
import { counted, hex } from '../../../pci/numbers';
import { InputError, NEXT_STEP } from '../../../pci/problems';
import { capabilitiesOf } from '../../../registers/function-capabilities';
import { classOf, headerTypeOf } from '../../../registers/identity';
import { findCapability, type Capability } from '../../../registers/walk';
import { quoted } from '../arguments';
import type { Operation } from './operation';

/** The most bytes that capabilities of a bounded length take, by id. Any other reaches up to the next. */
const LONGEST: Record<Capability['space'], Partial<Record<number, number>>> = {
  standard: { 0x01: 8, 0x03: 8, 0x04: 4, 0x05: 0x18, 0x0a: 4, 0x0d: 8, 0x10: 0x3c, 0x11: 12, 0x13: 8 },
  extended: {
    0x01: 0x60,
    0x03: 12,
    0x04: 16,
    0x0e: 8,
    0x0f: 8,
    0x10: 0x40,
    0x13: 16,
    0x18: 8,
    0x1b: 8,
    0x1e: 0x14,
    0x1f: 12,
  },
};

export function locate(
  fn: PciFunction | undefined,
  address: Address,
  operation: Operation,
): { offset: number; capability?: Capability } {
  const { register, size, writes } = operation;
  const who = shortAddress(address);
  const layout = fn && headerTypeOf(fn);
  if (register?.layouts && layout !== undefined && !register.layouts.includes(layout))
    throw new InputError(`${who} has a type ${layout} header, which has no ${register.name}. Check the address.`);
  const capability = operation.capability && capabilityFor(fn, who, operation.capability);
  const length = operation.offset + size * Math.max(1, writes.length);
  if (capability && writes.length > 0) {
    const room = Math.min(capability.size, LONGEST[capability.space][capability.id!] ?? Infinity);
    if (length > room)
      throw new InputError(
        `${quoted(operation.text)} writes past the end of that capability of ${who}, whose last byte is at +${hex(room - 1)}. Check the offset, which is hex.`,
      );
  }
  const start = capability?.offset ?? 0;
  if (start + length > EXTENDED_SIZE)
    throw new InputError(`${quoted(operation.text)} goes past the end of configuration space, at fff.`);
  return { offset: start + operation.offset, capability };
}

function capabilityFor(
  fn: PciFunction | undefined,
  who: string,
  query: NonNullable<Operation['capability']>,
): Capability {
  if (!fn)
    throw new InputError(
      `Nothing answers at ${who}, so it has no ${query.name}. Check the address, and the bus numbers above it.`,
    );
  const { capabilities, complete } = capabilitiesOf(fn);
  const found = findCapability(capabilities, query);
  if (found) return found;
  if (!complete || capabilities.some(({ id, space }) => id === undefined && space === query.space))
    throw new InputError(
      `The input does not give all of the capabilities of ${who}, and this ${query.name} is not among those that it gives. ${NEXT_STEP}`,
    );
  const count = capabilities.filter(({ space, id }) => space === query.space && id === query.id).length;
  throw new InputError(
    count === 0
      ? `${who} has no ${query.name}. Check the address.`
      : `${who} has ${counted(count, 'instance')} of ${query.name}. They are counted from @0.`,
  );
}

const HOST_BRIDGE_CLASS = 0x0600;
const PCI_X_AND_EXPRESS = [0x07, 0x10];

/** A host bridge can have extended space without either capability. */
export function lacksExtendedSpace(fn: PciFunction): boolean {
  const { capabilities, complete } = capabilitiesOf(fn);
  const mayHaveIt = capabilities.some(({ id }) => id === undefined || PCI_X_AND_EXPRESS.includes(id));
  return complete && !mayHaveIt && (classOf(fn) ?? HOST_BRIDGE_CLASS) !== HOST_BRIDGE_CLASS;
}
