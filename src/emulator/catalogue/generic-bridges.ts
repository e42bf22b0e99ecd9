/** Ports and bridges of no particular make. */
import { InputError } from '../../pci/problems';
import { onesOf } from '../../registers/block';
import { PortType } from '../../registers/standard/express';
import { vendorSpecific } from '../../registers/standard/vendor';
import { redHatType, reserveHints, RESOURCE_RESERVE_TYPE } from '../../registers/standard/vendor/resource-reserve';
import { vendorLength } from '../../registers/standard/vendor/structure';
import type { CapabilityPlan, FieldValue } from './build-function';
import { acsAt, aerAt, expressAt, msiAt, powerAt, shpcAt } from './capability-plans';
import { countFrom, sizeFrom, switchFrom } from './generic-options';
import { genericPart, LINK_OPTIONS, linkFrom, type ReadOption } from './generic-part';
import type { PartDefinition } from './part';

const classCode = 0x060400;

const HOT_PLUG_OPTIONS = {
  hotplug: 'Devices can be added while it runs; false by default.',
  'bus-reserve': 'Spare bus numbers to keep behind it.',
  'io-reserve': 'The least size of its I/O window.',
  'mem-reserve': 'The least size of its memory window.',
  'pref32-reserve': 'The least size of its prefetchable window, below 4 GiB.',
  'pref64-reserve': 'The least size of its prefetchable window, anywhere.',
};

function reserveFrom(read: ReadOption): CapabilityPlan | undefined {
  const [narrow, wide] = [sizeFrom(0n, 1n << 31n), sizeFrom(0n, 1n << 60n)];
  const [low, high] = [read('pref32-reserve', narrow), read('pref64-reserve', wide)];
  if (low !== undefined && high !== undefined)
    throw new InputError('A bridge has one prefetchable window. Keep either `pref32-reserve` or `pref64-reserve`.');
  const hints = [
    [reserveHints.buses.value, read('bus-reserve', countFrom(0, 255))],
    [reserveHints.io.value, read('io-reserve', narrow)],
    [reserveHints.memory.value, read('mem-reserve', narrow)],
    [reserveHints.prefetchable32.value, low],
    [reserveHints.prefetchable64.value, high],
  ] as const;
  if (hints.every(([, amount]) => amount === undefined)) return undefined;
  const values = hints.map(([field, amount]): FieldValue => [field, amount ?? onesOf(field.width)]);
  values.push([vendorLength.value, 32], [redHatType.value, RESOURCE_RESERVE_TYPE]);
  return { definition: vendorSpecific, offset: 0xb0, values };
}

/** A reserve is for what is plugged in later, so it implies hot-plug. */
const hasHotPlug = (read: ReadOption) => read('hotplug', switchFrom) ?? reserveFrom(read) !== undefined;

const PORT_OPTIONS = { ...LINK_OPTIONS, ...HOT_PLUG_OPTIONS, slot: 'Its physical slot number.' };

const portOf = (portType: number) => (read: ReadOption) => ({
  classCode,
  capabilities: [
    powerAt(0x40),
    msiAt(0x50),
    expressAt(0x70, {
      portType,
      ...linkFrom(read, 16),
      hotPlug: hasHotPlug(read),
      slot: read('slot', countFrom(0, 8191)),
    }),
    reserveFrom(read),
    aerAt(0x100),
    acsAt(0x148),
  ],
});

export const GENERIC_BRIDGES: readonly PartDefinition[] = [
  // SeaBIOS reads reserve hints only from a port with the id of QEMU's root port.
  genericPart(
    { model: 'root-port', title: 'Root port', role: 'root-port', deviceId: 0x000c, options: PORT_OPTIONS },
    portOf(PortType.rootPort),
  ),
  genericPart(
    { model: 'upstream-port', title: 'PCIe switch', role: 'upstream-port', deviceId: 0xff01, options: LINK_OPTIONS },
    (read) => ({
      classCode,
      pin: 0,
      capabilities: [
        powerAt(0x40),
        expressAt(0x70, { portType: PortType.upstreamPort, ...linkFrom(read, 16) }),
        aerAt(0x100),
      ],
    }),
  ),
  genericPart(
    {
      model: 'downstream-port',
      title: 'PCIe switch port',
      role: 'downstream-port',
      deviceId: 0xff02,
      options: PORT_OPTIONS,
    },
    portOf(PortType.downstreamPort),
  ),
  genericPart(
    {
      model: 'express-bridge',
      title: 'PCIe to PCI bridge',
      role: 'express-to-pci-bridge',
      deviceId: 0xff03,
      options: HOT_PLUG_OPTIONS,
    },
    (read) => ({
      classCode,
      capabilities: [
        powerAt(0x40),
        hasHotPlug(read) && shpcAt(0x48),
        expressAt(0x70, { portType: PortType.toPciBridge }),
        reserveFrom(read),
      ],
    }),
  ),
  genericPart(
    { model: 'bridge', title: 'PCI to PCI bridge', role: 'pci-bridge', deviceId: 0xff04, options: HOT_PLUG_OPTIONS },
    (read) => ({ classCode, capabilities: [powerAt(0x40), hasHotPlug(read) && shpcAt(0x48), reserveFrom(read)] }),
  ),
];
