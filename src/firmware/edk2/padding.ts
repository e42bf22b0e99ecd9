/** The room that PciHotPlugInitDxe asks for behind a hot-plug bridge. */
import { floorPowerOfTwo, formatSize } from '../../pci/numbers';
import { onesOf, type Block } from '../../registers/block';
import { vendorId } from '../../registers/headers/common';
import { express, expressCapabilities, PortType } from '../../registers/standard/express';
import { slotCapabilities } from '../../registers/standard/express/slot';
import { shpc } from '../../registers/standard/shpc';
import { vendorSpecific } from '../../registers/standard/vendor';
import { redHatType, reserveHints, RESOURCE_RESERVE_TYPE } from '../../registers/standard/vendor/resource-reserve';
import { blockOf, findCapability, type Capability } from '../../registers/walk';
import type { Demand } from '../allocator';
import { DEFAULT_HIGH_SIZE, type HostRules } from './host-rules';

/** What an ACPI QWORD address space descriptor carries: type, granularity, alignment and length. */
export interface PaddingDescriptor extends Demand {
  reason: string;
}

export interface Padding {
  /** Bus numbers after the secondary bus. */
  buses: number;
  descriptors: PaddingDescriptor[];
}

const RED_HAT = 0x1b36;
const MIB = 1n << 20n;

function descriptor(kind: Demand['kind'], is64Bit: boolean, size: bigint, reason: string): PaddingDescriptor {
  const length = floorPowerOfTwo(2n * size - 1n);
  const rounding = length === size ? '' : ' edk2 rounds that up to a power of two.';
  return { kind, is64Bit, length, alignment: length, reason: reason + rounding };
}

const CARDBUS_REASON = 'edk2 keeps this much for any CardBus socket.';
export const CARDBUS_PADDING: Padding = {
  buses: 0,
  descriptors: [
    descriptor('io', false, 256n, CARDBUS_REASON),
    descriptor('memory', false, 32n * MIB, CARDBUS_REASON),
    descriptor('prefetchable', false, 32n * MIB, CARDBUS_REASON),
  ],
};

export function paddingOf(header: Block, capabilities: readonly Capability[], rules: HostRules): Padding {
  if (!takesHotPlug(header, capabilities)) return { buses: 0, descriptors: [] };
  const reserve = capabilities
    .filter(
      ({ space, id }) => header.read(vendorId.value) === RED_HAT && space === 'standard' && id === vendorSpecific.id,
    )
    .map((capability) => blockOf(header.reader, capability))
    .find((block) => block.read(redHatType.value) === RESOURCE_RESERVE_TYPE);
  const hint = (name: keyof typeof reserveHints) => {
    const { value } = reserveHints[name];
    const amount = reserve?.readWide(value);
    // Past the top bit, rounding up would overflow, and the hint is ignored. So is all ones, which means none.
    return amount !== undefined && amount <= onesOf(value.width - 1) + 1n ? amount : undefined;
  };
  const asked = (kind: Demand['kind'], is64Bit: boolean, size: bigint | undefined, option: string) =>
    size ? [descriptor(kind, is64Bit, size, `Its ${option} hint asks for ${formatSize(size)}.`)] : [];
  const askedOrUsual = (kind: 'io' | 'memory', option: string, usual: bigint) =>
    hint(kind) === undefined
      ? [descriptor(kind, false, usual, `It takes hot-plug and has no ${option} hint, so it gets edk2’s default.`)]
      : asked(kind, false, hint(kind), option);
  const prefetchable = [
    ...asked('prefetchable', false, hint('prefetchable32'), 'pref32-reserve'),
    ...asked('prefetchable', true, hint('prefetchable64'), 'pref64-reserve'),
    ...usualPrefetchable(rules),
  ];
  return {
    buses: Number(hint('buses') ?? 0n),
    descriptors: [
      ...prefetchable.slice(0, 1),
      ...askedOrUsual('memory', 'mem-reserve', 2n * MIB),
      ...askedOrUsual('io', 'io-reserve', 512n),
    ],
  };
}

function usualPrefetchable({ ovmfHighSize = 0n }: HostRules): PaddingDescriptor[] {
  const reason = `It takes hot-plug, so it gets 1/256 of the 64-bit aperture of ${formatSize(ovmfHighSize)}.`;
  return ovmfHighSize > DEFAULT_HIGH_SIZE ? [descriptor('prefetchable', true, ovmfHighSize / 256n, reason)] : [];
}

function takesHotPlug({ reader }: Block, capabilities: readonly Capability[]): boolean {
  if (findCapability(capabilities, shpc)) return true;
  const capability = findCapability(capabilities, express);
  const port = capability && blockOf(reader, capability);
  const type = port?.read(expressCapabilities.portType);
  return (
    (type === PortType.rootPort || type === PortType.downstreamPort) &&
    !!port?.isSet(expressCapabilities.slotImplemented) &&
    !!port.isSet(slotCapabilities.hotPlug)
  );
}
