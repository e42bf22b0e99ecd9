/** QEMU's ports, bridges and expanders. */
import { InputError } from '../../pci/problems';
import { onesOf } from '../../registers/block';
import { PortType } from '../../registers/standard/express';
import { vendorSpecific } from '../../registers/standard/vendor';
import { redHatType, reserveHints, RESOURCE_RESERVE_TYPE } from '../../registers/standard/vendor/resource-reserve';
import { vendorLength } from '../../registers/standard/vendor/structure';
import type { CapabilityPlan, FieldValue } from './build-function';
import {
  acsAt,
  aerAt,
  expressAt,
  msiAt,
  msiXAt,
  powerAt,
  shpcAt,
  slotIdAt,
  subsystemAt,
  type ExpressPlan,
} from './capability-plans';
import { badOption, numberOption, sizeOption, switchOption, type Options } from './option-values';
import type { PartDefinition } from './part';
import { INTEL, KIB, mem32, mem64, qemuPart, RED_HAT, type QemuPlan } from './qemu-part';

const BRIDGE = 0x060400;
const TEXAS_INSTRUMENTS = 0x104c;

const HINTS = {
  'bus-reserve': reserveHints.buses.value,
  'io-reserve': reserveHints.io.value,
  'mem-reserve': reserveHints.memory.value,
  'pref32-reserve': reserveHints.prefetchable32.value,
  'pref64-reserve': reserveHints.prefetchable64.value,
};
const HINT_OPTIONS: Record<keyof typeof HINTS, string> = {
  'bus-reserve': 'Spare bus numbers to keep behind it.',
  'io-reserve': 'The least size of its I/O window; 0 for none.',
  'mem-reserve': 'The least size of its memory window.',
  'pref32-reserve': 'The least size of its prefetchable window, below 4 GiB.',
  'pref64-reserve': 'The least size of its prefetchable window, anywhere.',
};
const RESERVE_LENGTH = 32;

function hintOption(options: Options, name: string): bigint | undefined {
  const amount = options[name] === '-1' ? undefined : sizeOption(options, name);
  return amount === onesOf(name === 'bus-reserve' ? 32 : 64) ? undefined : amount;
}

function reserveAt(offset: number, options: Options): CapabilityPlan | undefined {
  const isGiven = (name: string) => hintOption(options, name) !== undefined;
  if (!Object.keys(HINTS).some(isGiven)) return undefined;
  if (isGiven('pref32-reserve') && isGiven('pref64-reserve'))
    throw new InputError('pref32-reserve and pref64-reserve exclude each other. Keep one of them.');
  const hints = Object.entries(HINTS).map(([name, field]): FieldValue => {
    const amount = hintOption(options, name) ?? onesOf(field.width);
    if (amount > onesOf(field.width)) throw badOption(name, options[name]!, 'less than 4G');
    return [field, amount];
  });
  const values: FieldValue[] = [
    [vendorLength.value, RESERVE_LENGTH],
    [redHatType.value, RESOURCE_RESERVE_TYPE],
    ...hints,
  ];
  return { definition: vendorSpecific, offset, values };
}

const SLOT_OPTIONS = {
  chassis: 'With slot, a pair that no other port may have.',
  slot: 'Its physical slot number.',
  port: 'Its port number.',
  hotplug: 'off for a slot without hot-plug.',
};

function slotPlan(portType: number, options: Options): ExpressPlan {
  return {
    portType,
    port: numberOption(options, 'port', 255),
    slot: numberOption(options, 'slot', 0xffff),
    hotPlug: switchOption(options, 'hotplug') !== false && switchOption(options, 'x-native-hotplug') !== false,
  };
}

function choiceOption(options: Options, name: string, choices: string[], usual: string): string {
  const value = options[name] ?? usual;
  if (!choices.includes(value)) throw badOption(name, value, `one of ${choices.join(', ')}`);
  return value;
}

const SPEEDS = ['2_5', '5', '8', '16', '32', '64'];
const WIDTHS = ['1', '2', '4', '8', '12', '16', '32'];

function rootPort(options: Options): QemuPlan {
  const speed = SPEEDS.indexOf(choiceOption(options, 'x-speed', SPEEDS, '16')) + 1;
  const width = Number(choiceOption(options, 'x-width', WIDTHS, '32'));
  return {
    ids: [RED_HAT, 0x000c],
    classCode: BRIDGE,
    bars: [mem32(0, 4 * KIB)],
    absentWindows: hintOption(options, 'io-reserve') === 0n ? ['io'] : undefined,
    capabilities: [
      reserveAt(0x90, options),
      expressAt(0x54, { ...slotPlan(PortType.rootPort, options), speed, width }),
      msiXAt(0x48, 1, 0, 0, 0x800),
      subsystemAt(0x40, [RED_HAT, 0]),
      aerAt(0x100),
      !switchOption(options, 'disable-acs') && acsAt(0x148),
    ],
  };
}

/** Its capabilities are packed from 0x40 up, so each one moves those after it. */
const pciBridge =
  (device: number) =>
  (options: Options): QemuPlan => {
    const hasShpc = switchOption(options, 'shpc') ?? true;
    const hasMsi = hasShpc && switchOption(options, 'msi') !== false;
    return {
      ids: [RED_HAT, device],
      classCode: BRIDGE,
      pin: Number(hasShpc),
      bars: hasShpc ? [mem64(0, 256)] : [],
      capabilities: [
        reserveAt(hasMsi ? 0x64 : hasShpc ? 0x4c : 0x44, options),
        hasMsi && msiAt(0x4c, { maskable: true }),
        slotIdAt(hasShpc ? 0x48 : 0x40, numberOption(options, 'chassis_nr', 255) ?? 1),
        hasShpc && shpcAt(0x40),
      ],
    };
  };

const PCI_BRIDGE = {
  role: 'pci-bridge',
  options: {
    chassis_nr: 'Its chassis number, from 1.',
    shpc: 'off for no hot-plug controller, which frees slot 0.',
    ...HINT_OPTIONS,
  },
} as const;

const switchPort = (device: number, revision: number, plan: ExpressPlan): QemuPlan => ({
  ids: [TEXAS_INSTRUMENTS, device],
  classCode: BRIDGE,
  revision,
  pin: 0,
  capabilities: [
    expressAt(0x90, { ...plan, functionReset: true }),
    subsystemAt(0x80, [0, 0]),
    msiAt(0x70),
    aerAt(0x100),
  ],
});

const EXPANDER = {
  options: { bus_nr: 'The number of the root bus that it adds.', numa_node: 'That bus’s NUMA node.' },
};

export const QEMU_BRIDGES: readonly PartDefinition[] = [
  qemuPart('pcie-root-port', 'PCI Express root port', rootPort, {
    role: 'root-port',
    options: {
      ...SLOT_OPTIONS,
      ...HINT_OPTIONS,
      'x-speed': 'Its link speed in GT/s: 2_5, 5, 8, 16, 32 or 64.',
      'x-width': 'Its link width in lanes.',
      'disable-acs': 'on to leave out Access Control Services.',
    },
  }),
  qemuPart(
    'ioh3420',
    'Intel 5520 root port',
    (options) => ({
      ids: [INTEL, 0x3420],
      classCode: BRIDGE,
      revision: 2,
      capabilities: [
        expressAt(0x90, slotPlan(PortType.rootPort, options)),
        msiAt(0x60, { vectors: 2, is64Bit: false, maskable: true }),
        subsystemAt(0x40, [INTEL, 0]),
        aerAt(0x100),
      ],
    }),
    { role: 'root-port', options: SLOT_OPTIONS },
  ),
  qemuPart(
    'x3130-upstream',
    'TI XIO3130 switch, upstream port',
    (options) => switchPort(0x8232, 2, { portType: PortType.upstreamPort, port: numberOption(options, 'port', 255) }),
    { role: 'upstream-port', options: { port: SLOT_OPTIONS.port } },
  ),
  qemuPart(
    'xio3130-downstream',
    'TI XIO3130 switch, downstream port',
    // QEMU 7.2 leaves this port's greatest speed and width at zero.
    (options) => switchPort(0x8233, 1, { ...slotPlan(PortType.downstreamPort, options), speed: 0, width: 0 }),
    { role: 'downstream-port', options: SLOT_OPTIONS },
  ),
  qemuPart(
    'pcie-pci-bridge',
    'PCI Express to PCI bridge',
    (options) => ({
      ids: [RED_HAT, 0x000e],
      classCode: BRIDGE,
      bars: [mem64(0, 256)],
      capabilities: [
        switchOption(options, 'msi') !== false && msiAt(0x8c, { maskable: true }),
        powerAt(0x84),
        expressAt(0x48, { portType: PortType.toPciBridge }),
        shpcAt(0x40),
        aerAt(0x100),
      ],
    }),
    { role: 'express-to-pci-bridge' },
  ),
  qemuPart('pci-bridge', 'PCI to PCI bridge', pciBridge(0x0001), PCI_BRIDGE),
  qemuPart('pci-bridge-seat', 'PCI to PCI bridge for one seat', pciBridge(0x000a), PCI_BRIDGE),
  qemuPart(
    'i82801b11-bridge',
    'Intel DMI to PCI bridge',
    { ids: [INTEL, 0x244e], classCode: 0x060401, revision: 0x92, pin: 0, capabilities: [subsystemAt(0x50, [0, 0])] },
    { role: 'pci-bridge' },
  ),
  qemuPart('pxb', 'PCI expander', { ids: [RED_HAT, 0x0009], classCode: 0x060000, pin: 0 }, EXPANDER),
  qemuPart('pxb-pcie', 'PCI Express expander', { ids: [RED_HAT, 0x000b], classCode: 0x060000, pin: 0 }, EXPANDER),
];
