/** What SeaBIOS reads from a bridge: QEMU's reserve hints, and whether devices can be hot-plugged behind it. */
import type { WindowKind } from '../../pci/machine';
import { onesOf, type Block } from '../../registers/block';
import { deviceId, vendorId } from '../../registers/headers/common';
import { express, expressCapabilities, PortType } from '../../registers/standard/express';
import { shpc } from '../../registers/standard/shpc';
import { vendorSpecific } from '../../registers/standard/vendor';
import { redHatType, reserveHints, RESOURCE_RESERVE_TYPE } from '../../registers/standard/vendor/resource-reserve';
import type { Table } from '../../registers/table';
import { blockOf, findCapability, walkCapabilities } from '../../registers/walk';
import type { BusBlock } from '../function-access';

const RED_HAT = 0x1b36;
/** `pci-bridge` and `pcie-root-port`. */
const BRIDGES_WITH_HINTS = [0x0001, 0x000c];

export type Hints = Partial<Record<WindowKind | 'bus', bigint>>;

export function hintsOf(header: BusBlock): Hints {
  if (header.read(vendorId.value) !== RED_HAT || !BRIDGES_WITH_HINTS.includes(header.likely(deviceId.value))) return {};
  const block = walkCapabilities(header.reader)
    .capabilities.filter(({ space, id }) => space === vendorSpecific.space && id === vendorSpecific.id)
    .map((capability) => blockOf(header.reader, capability))
    .find((each) => each.read(redHatType.value) === RESOURCE_RESERVE_TYPE);
  const hint = ({ value }: Table<'value'>) => {
    const amount = block?.readWide(value);
    return amount === onesOf(value.width) ? undefined : amount;
  };
  const [narrow, wide] = [hint(reserveHints.prefetchable32), hint(reserveHints.prefetchable64)];
  return {
    bus: hint(reserveHints.buses),
    io: hint(reserveHints.io),
    memory: hint(reserveHints.memory),
    // Only the size counts: a 32-bit hint does not keep the window below 4 GiB.
    prefetchable: narrow !== undefined && wide !== undefined ? undefined : (narrow ?? wide),
  };
}

function expressBlockOf({ reader }: BusBlock): Block | undefined {
  const capability = findCapability(walkCapabilities(reader).capabilities, express);
  return capability && blockOf(reader, capability);
}

export const isRootPort = (header: BusBlock): boolean =>
  expressBlockOf(header)?.read(expressCapabilities.portType) === PortType.rootPort;

/** A port with a slot counts as hot-pluggable, whatever its Slot Capabilities say. */
export function hotplugOf(header: BusBlock): 'native' | 'shpc' | undefined {
  const block = expressBlockOf(header);
  const type = block?.read(expressCapabilities.portType);
  if (!block || type === PortType.toPciBridge)
    return findCapability(walkCapabilities(header.reader).capabilities, shpc) && 'shpc';
  const isPort = type === PortType.rootPort || type === PortType.downstreamPort;
  return isPort && block.isSet(expressCapabilities.slotImplemented) ? 'native' : undefined;
}
