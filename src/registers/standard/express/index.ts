import type { CapabilityDefinition } from '../../capability';
import { field, flag, register, type Table } from '../../table';
import { deviceCapabilities, deviceControl, deviceStatus } from './device';
import { deviceCapabilities2, deviceControl2 } from './device-2';
import { linkCapabilities, linkControl, linkStatus } from './link';
import { linkCapabilities2, linkControl2, linkStatus2 } from './link-2';
import { rootCapabilities, rootControl, rootStatus } from './root';
import { slotCapabilities, slotCapabilities2, slotControl, slotStatus } from './slot';

export const PortType = { endpoint: 0, legacyEndpoint: 1, rootPort: 4, upstreamPort: 5, downstreamPort: 6, toPciBridge: 7, fromPciBridge: 8, integratedEndpoint: 9, eventCollector: 10 } as const;

export const PORT_TYPE_NAMES: Readonly<Record<number, string>> = {
  0: 'Endpoint',
  1: 'Legacy Endpoint',
  4: 'Root Port',
  5: 'Upstream Port',
  6: 'Downstream Port',
  7: 'PCI-Express to PCI/PCI-X Bridge',
  8: 'PCI/PCI-X to PCI-Express Bridge',
  9: 'Root Complex Integrated Endpoint',
  10: 'Root Complex Event Collector',
};

/** Its link leads away from the CPU. */
export const facesDownstream = (type: number | undefined) => type === PortType.rootPort || type === PortType.downstreamPort || type === PortType.fromPciBridge;
export const hasLink = (type: number | undefined) => type !== PortType.integratedEndpoint && type !== PortType.eventCollector;
export const mayCollectEvents = (type: number | undefined) => type === undefined || type === PortType.rootPort || type === PortType.eventCollector;

export const expressCapabilities = register(
  'PCI Express Capabilities',
  { offset: 2, width: 16 },
  {
    version: field('Capability Version', [3, 0], 'Version 2 adds the registers whose names end in 2.', { lspci: '(v{})' }),
    portType: field('Device/Port Type', [7, 4], 'Its role in the hierarchy.', {
      values: PORT_TYPE_NAMES,
      lspci: ['', { text: 'Unknown type', printed: 'decimal' }, { text: 'PCI/PCI-X Bridge', means: PortType.toPciBridge }],
    }),
    slotImplemented: flag('Slot Implemented', 8, 'Its link leads to a slot, not to a built-in device.', { access: 'HwInit', lspci: '(Slot{})' }),
    interruptNumber: field('Interrupt Message Number', [13, 9], 'The MSI or MSI-X vector for this capability’s events.', {
      lspci: ['IntMsgNum', { text: 'MSI', printed: 'hex' }, { text: 'IRQ', printed: 'decimal' }],
    }),
    flitMode: flag('Flit Mode Supported', 15, 'Can use the fixed-size flits that 64 GT/s needs.', { access: 'HwInit', lspci: { text: 'FLIT Mode Supported', means: 1 } }),
  },
);

export const express: CapabilityDefinition = {
  space: 'standard',
  id: 0x10,
  name: 'PCI Express',
  short: 'PCIe',
  lspci: ['Express'],
  alsoPrinted: [linkCapabilities, linkControl, linkStatus, linkControl2, linkStatus2],
  layout(block) {
    const type = block.read(expressCapabilities.portType);
    const link = hasLink(type);
    const slot = (type === undefined || facesDownstream(type)) && block.isSet(expressCapabilities.slotImplemented) !== false;
    const second = (block.read(expressCapabilities.version) ?? 2) >= 2;
    const when = (present: boolean, ...tables: Table[]) => (present ? tables : []);
    return [
      ...[expressCapabilities, deviceCapabilities, deviceControl, deviceStatus],
      ...when(link, linkCapabilities, linkControl, linkStatus),
      ...when(slot, slotCapabilities, slotControl, slotStatus),
      ...when(mayCollectEvents(type), rootControl, rootCapabilities, rootStatus),
      ...when(second, deviceCapabilities2, deviceControl2),
      ...when(second && link, linkCapabilities2, linkControl2, linkStatus2),
      ...when(second && slot, slotCapabilities2),
    ];
  },
};
