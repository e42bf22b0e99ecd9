/** The boot settings by the names that the console, the Simulate view and links use. */
import type { BootSettings, FirmwareName } from '../../pci/boot-settings';
import type { Machine } from '../../pci/machine';
import { InputError } from '../../pci/problems';

export interface Setting {
  field: keyof BootSettings;
  title: string;
  type: 'switch' | 'size' | 'count';
  /** The firmware that heeds it. */
  firmware: FirmwareName[];
  /** It matters only where firmware chooses the apertures: on q35 and pc. */
  isForQemuX86?: boolean;
  bounds?: [number, number];
}

const ON_X86 = { firmware: ['edk2', 'seabios'] as FirmwareName[], isForQemuX86: true };

export const SETTINGS: Record<string, Setting> = {
  'above-4g': { field: 'above4G', title: 'Above 4G', type: 'switch', firmware: ['edk2', 'seabios', 'linux'] },
  mmio64: { field: 'mmio64Size', title: 'X-PciMmio64Mb', type: 'size', ...ON_X86, firmware: ['edk2'] },
  'phys-bits': {
    field: 'cpuAddressBits',
    title: 'phys-bits',
    type: 'count',
    bounds: [32, 52],
    ...ON_X86,
    firmware: ['edk2'],
  },
  ram: { field: 'ramSize', title: 'RAM', type: 'size', ...ON_X86 },
  realloc: { field: 'realloc', title: 'pci=realloc', type: 'switch', firmware: ['linux'] },
  hpmmiosize: { field: 'hotplugMemorySize', title: 'hpmmiosize', type: 'size', firmware: ['linux'] },
  hpmmioprefsize: { field: 'hotplugPrefetchableSize', title: 'hpmmioprefsize', type: 'size', firmware: ['linux'] },
  hpiosize: { field: 'hotplugIoSize', title: 'hpiosize', type: 'size', firmware: ['linux'] },
  hpbussize: { field: 'hotplugBusCount', title: 'hpbussize', type: 'count', bounds: [0, 255], firmware: ['linux'] },
};

const UNITS = 'KMGT';

/** As the kernel and QEMU read a size: decimal or 0x, with an optional K, M, G or T. */
export function parseSize(text: string): bigint | undefined {
  const [, digits, unit] = /^(0x[0-9a-f]{1,16}|\d{1,20})(?:([KMGT])(?:i?B)?)?$/i.exec(text) ?? [];
  const size = digits && BigInt(digits) << BigInt(unit ? 10 * (UNITS.indexOf(unit.toUpperCase()) + 1) : 0);
  return typeof size === 'bigint' && size >> 60n === 0n ? size : undefined;
}

/** "64G", in the largest unit that divides it. */
export function typedSize(size: bigint): string {
  const power = [4, 3, 2, 1].find((each) => size > 0n && size % (1n << BigInt(10 * each)) === 0n);
  return power ? `${size >> BigInt(10 * power)}${UNITS[power - 1]}` : `${size}`;
}

export function typedValue(value: BootSettings[keyof BootSettings]): string {
  if (typeof value === 'boolean') return value ? 'on' : 'off';
  return typeof value === 'bigint' ? typedSize(value) : `${value ?? 'default'}`;
}

function valueOf({ type, bounds }: Setting, text: string): bigint | number | boolean | undefined {
  if (type === 'size') return parseSize(text);
  if (type === 'switch') return text === 'on' ? true : text === 'off' ? false : undefined;
  return /^\d{1,3}$/.test(text) && Number(text) >= bounds![0] && Number(text) <= bounds![1] ? Number(text) : undefined;
}

export function withSetting(settings: BootSettings, name: string, text: string): BootSettings {
  if (!Object.hasOwn(SETTINGS, name))
    throw new InputError(
      `There is no setting ${name.slice(0, 60)}. The settings are ${Object.keys(SETTINGS).join(', ')}.`,
    );
  const setting = SETTINGS[name]!;
  const changed = { ...settings };
  Reflect.deleteProperty(changed, setting.field);
  if (text === 'default') return changed;
  const value = valueOf(setting, text);
  if (value !== undefined) return { ...changed, [setting.field]: value };
  const forms = {
    switch: 'on, off',
    size: 'a size such as 256M or 64G',
    count: `a number from ${setting.bounds?.join(' to ')}`,
  };
  throw new InputError(`${name} cannot be “${text.slice(0, 60)}”. Give ${forms[setting.type]}, or default.`);
}

/** The machine's own settings, over those of the kernel's command line in its log. */
export function settingsOf({ system, boot }: Machine): BootSettings {
  const logged: BootSettings = {};
  for (const option of system?.pciOptions ?? []) {
    const [name = '', text = 'on'] = option.split('=');
    for (const each of name === 'hpmemsize' ? ['hpmmiosize', 'hpmmioprefsize'] : [name]) {
      const setting = /^(?:realloc$|hp)/.test(each) ? SETTINGS[each] : undefined;
      const value = setting && valueOf(setting, text);
      if (setting && value !== undefined) Object.assign(logged, { [setting.field]: value });
    }
  }
  return { ...logged, ...boot };
}

/** A real machine's addresses are last touched by its kernel. */
export const firmwareOf = ({ boot }: Machine): FirmwareName => boot?.firmware ?? 'linux';

/** Firmware works the apertures out from RAM and the CPU. */
export const isQemuX86 = ({ platform }: Machine): boolean => platform?.name === 'q35' || platform?.name === 'pc';
