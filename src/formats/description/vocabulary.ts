/** Every key of a description, once. The reader, completion and the JSON Schema all follow it. */
import { PARTS } from '../../emulator/catalogue';
import { GENERIC_OPTION_VALUES } from '../../emulator/catalogue/generic-options';
import { PLATFORMS } from '../../emulator/platforms';
import { FIRMWARE_NAMES } from '../../pci/boot-settings';

export type SectionName = 'machine' | 'settings' | 'aperture' | 'root' | 'device';

export interface Key {
  about: string;
  /** All that it may be. */
  values?: readonly string[];
  /** Some of what it may be. */
  examples?: readonly string[];
  section?: SectionName;
  isList?: boolean;
  isRequired?: boolean;
}
export type Keys = Readonly<Record<string, Key>>;

const examples = ['true', 'false'];
const devices: Key = { about: 'The parts on this bus', section: 'device', isList: true };
const apertures: Key = { about: 'The ranges that the host bridge forwards', section: 'aperture', isList: true };

export const SECTIONS = {
  machine: {
    pcilens: { about: 'The version of this format', values: ['1'], isRequired: true },
    platform: { about: 'The board; q35 by default', values: PLATFORMS.map(({ name }) => name) },
    firmware: { about: 'What boots the machine; edk2 by default', values: FIRMWARE_NAMES },
    settings: { about: 'Firmware settings and kernel parameters', section: 'settings' },
    apertures,
    devices,
    roots: { about: 'More root buses', section: 'root', isList: true },
  },
  settings: {
    ram: { about: 'The size of RAM, such as 8G' },
    'above-4g': { about: 'Above-4G decoding', examples },
    'phys-bits': { about: 'The CPU’s physical address bits, 32 to 52' },
    mmio64: { about: 'OVMF’s X-PciMmio64Mb, as a size such as 64G' },
    'acpi-hotplug': { about: 'QEMU hot-plugs through ACPI, not natively', examples },
    realloc: { about: 'Linux’s pci=realloc', examples },
    hpmmiosize: { about: 'Linux’s memory reserve for each hot-plug bridge' },
    hpmmioprefsize: { about: 'Linux’s prefetchable reserve for each hot-plug bridge' },
    hpiosize: { about: 'Linux’s I/O reserve for each hot-plug bridge' },
    hpbussize: { about: 'Linux’s bus reserve for each hot-plug bridge' },
  },
  aperture: {
    space: { about: 'What it forwards', values: ['io', 'memory', 'prefetchable'], isRequired: true },
    base: { about: 'Its first bus address, in hex', isRequired: true },
    size: { about: 'Its size, such as 512M', isRequired: true },
    cpu: { about: 'The CPU address of its base, in hex, if that differs' },
  },
  root: {
    segment: { about: 'Its segment (domain), in hex; 0 by default' },
    bus: { about: 'Its bus number, in hex; 0 by default' },
    numa: { about: 'Its NUMA node' },
    apertures,
    devices,
  },
  device: {
    part: { about: 'A part of the catalogue', isRequired: true },
    id: { about: 'A name of your own' },
    at: { about: 'Its device and function in hex, such as 1c.0' },
    repeat: { about: 'How many of it there are' },
    devices: { ...devices, about: 'The parts behind it' },
  },
} as const satisfies Record<SectionName, Keys>;

export const SWITCH = 'switch';
export const INTEL_21555 = 'intel-21555';

export interface DescribedPart {
  name: string;
  aliases?: readonly string[];
  title: string;
  options: Keys;
}

const catalogued = PARTS.map(({ model, aliases, title, options, isQemuDevice }): DescribedPart => {
  const keys = Object.entries(options)
    .filter(([name]) => !(name in SECTIONS.device))
    .map(([name, about]) => [name, { about, examples: isQemuDevice ? undefined : GENERIC_OPTION_VALUES[name] }]);
  return { name: model, aliases, title, options: Object.fromEntries(keys) as Keys };
});

/** A switch and a 21555 are several functions each, so the catalogue has no part for them. */
export const DESCRIBED_PARTS: readonly DescribedPart[] = [
  {
    name: SWITCH,
    title: 'PCI Express switch, with a port for each device',
    options: {
      ports: { about: 'How many downstream ports it has; one for each device by default' },
      ...Object.fromEntries(
        Object.entries(catalogued.find(({ name }) => name === 'downstream-port')!.options).filter(
          ([name]) => name !== 'slot',
        ),
      ),
    },
  },
  {
    name: INTEL_21555,
    title: 'Intel 21555 non-transparent bridge',
    options: {
      processor: { about: 'The name of the processor on its far side' },
      bist: { about: 'What its serial ROM loads into BiST, in hex' },
    },
  },
  ...catalogued,
];

export const describedPart = (name: string | undefined): DescribedPart | undefined =>
  DESCRIBED_PARTS.find((part) => part.name === name || part.aliases?.some((alias) => alias === name));
