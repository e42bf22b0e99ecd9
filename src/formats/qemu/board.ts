/** Which machine a command line asks for, and how it boots. */
import { badOption, numberOption, parseSize, switchOption, type Options } from '../../emulator/catalogue/option-values';
import type { BootSettings, FirmwareName } from '../../pci/boot-settings';
import { alignUp } from '../../pci/numbers';
import { InputError, NEXT_STEP, type Warning } from '../../pci/problems';
import { mergedOptions, optionsOf, valuesOf, type Argument } from './arguments';

/** `-global TYPE.PROPERTY=VALUE`. */
export interface Global {
  type: string;
  property: string;
  value: string;
}

export interface Board {
  chipset: 'q35' | 'pc' | 'virt';
  /** 602 for a machine type of version 6.2, and Infinity for one without a version. */
  version: number;
  options: Options;
  globals: Global[];
  hasAcpi: boolean;
  acpiHotplug: boolean;
}

const [MIB, GIB] = [1n << 20n, 1n << 30n];
const USUAL_RAM = 128n * MIB;

function chipsetOf(program: string, type: string | undefined, all: readonly Argument[]): Board['chipset'] {
  const target = /qemu-system-([a-z\d_]+?)w?(?:\.exe)?$/.exec(program)?.[1];
  const [isX86, isArm] = [/^(?:x86_64|i386)$/, /^(?:aarch64|arm)$/].map((names) => !target || names.test(target));
  if (type === undefined && !program && valuesOf(all, 'device').some((each) => /pcie|ioh3420/.test(each))) return 'q35';
  if (isX86 && /^(?:pc-)?q35/.test(type ?? '')) return 'q35';
  if (isX86 && /^(?:pc(?:$|[-+])|ubuntu)/.test(type ?? 'pc')) return type?.includes('q35') ? 'q35' : 'pc';
  if (isArm && /^virt(?:$|[-+])/.test(type ?? '')) return 'virt';
  const asked = `${type ?? 'the default machine'}${target ? ` of qemu-system-${target}` : ''}`.slice(0, 80);
  throw new InputError(
    `pcilens builds QEMU’s q35, pc and Arm virt machines, and this is ${asked}. In the guest: ${NEXT_STEP}`,
  );
}

function globalOf(text: string): Global {
  const [, type, property, value] = /^([^.=]+)\.([^=]+)=(.*)$/s.exec(text) ?? [];
  if (type && property) return { type, property, value: value! };
  const long = optionsOf(text);
  if (long.driver && long.property && long.value !== undefined)
    return { type: long.driver, property: long.property, value: long.value };
  throw new InputError(`-global ${text.slice(0, 80)} is not valid. Write it as -global DRIVER.PROPERTY=VALUE.`);
}

export function globalsFor(globals: readonly Global[], ...types: string[]): Options {
  return Object.fromEntries(
    globals.filter(({ type }) => types.includes(type)).map(({ property, value }) => [property, value]),
  );
}

export function boardOf(program: string, all: readonly Argument[]): Board {
  const options = mergedOptions(all, 'machine', 'type');
  const chipset = chipsetOf(program, options.type, all);
  const [, major, minor] = /-(\d+)\.(\d+)/.exec(options.type ?? '') ?? [];
  const version = major ? 100 * Number(major) + Number(minor) : Infinity;
  const globals = valuesOf(all, 'global').map(globalOf);
  const hasAcpi = switchOption(options, 'acpi') !== false && valuesOf(all, 'no-acpi').length === 0;
  const controller = globalsFor(globals, { q35: 'ICH9-LPC', pc: 'PIIX4_PM', virt: 'acpi-ged' }[chipset]);
  const isUsual = chipset === 'pc' ? hasAcpi : chipset === 'q35' && version >= 601;
  const acpiHotplug = switchOption(controller, 'acpi-pci-hotplug-with-bridge-support') ?? isUsual;
  return { chipset, version, options, globals, hasAcpi, acpiHotplug };
}

function firmwareOf({ chipset, options }: Board, all: readonly Argument[]): FirmwareName {
  const image = valuesOf(all, 'bios').at(-1) ?? options.firmware;
  const hasFlash =
    !!options.pflash0 ||
    valuesOf(all, 'pflash').length > 0 ||
    valuesOf(all, 'drive').some((drive) => optionsOf(drive).if === 'pflash');
  const setsUpOvmf = valuesOf(all, 'fw_cfg').some((each) => each.includes('opt/ovmf/'));
  if (chipset !== 'virt') return hasFlash || setsUpOvmf || /ovmf|edk2|efi/i.test(image ?? '') ? 'edk2' : 'seabios';
  return !hasFlash && !image && valuesOf(all, 'kernel').length > 0 ? 'linux' : 'edk2';
}

/** Above RAM, x86 machines keep room for the memory that may be added, and 1 GiB for each slot's alignment. */
function reservedMemoryEnd(chipset: Board['chipset'], ram: bigint, most: bigint, slots: number): bigint {
  const [threshold, split] = chipset === 'q35' ? [0xb000_0000n, 2n * GIB] : [0xe000_0000n, 3n * GIB];
  const start = alignUp(4n * GIB + (ram >= threshold ? ram - split : 0n), GIB);
  return alignUp(start + most - ram + BigInt(slots) * GIB, GIB);
}

const INTEL_MODELS =
  /^(?:Conroe|Penryn|Nehalem|Westmere|\w+Bridge|Haswell|Broadwell|\w+lake|\w+Rapids|SierraForest|Denverton|Snowridge|KnightsMill|core2?duo|kvm(?:32|64))/i;
const WITH_GIGABYTE_PAGES =
  /^(?:host|max|EPYC|Dhyana|phenom|Opteron_G[45]|\w+-Server|Cooperlake|\w+Rapids|SierraForest|Denverton|Snowridge|KnightsMill)/i;

/** Only what differs from `qemu64`. */
function cpuTraitsOf(cpu: Readonly<Record<string, string>>): Pick<BootSettings, 'cpuVendor' | 'hasGigabytePages'> {
  const model = cpu.model ?? '';
  const isIntel = cpu.vendor === undefined ? INTEL_MODELS.test(model) : cpu.vendor === 'GenuineIntel';
  const byFlag = '+pdpe1gb' in cpu ? true : '-pdpe1gb' in cpu ? false : switchOption(cpu, 'pdpe1gb');
  return {
    ...(isIntel && { cpuVendor: 'intel' }),
    ...((byFlag ?? WITH_GIGABYTE_PAGES.test(model)) && { hasGigabytePages: true }),
  };
}

export function bootSettingsOf(board: Board, all: readonly Argument[], warnings: Warning[]): BootSettings {
  const size = (name: string, text: string | undefined, unit: bigint) => {
    const parsed = text === undefined ? undefined : parseSize(text, unit);
    if (text === undefined || parsed !== undefined) return parsed;
    if (!text.includes('$')) throw badOption(name, text, 'a size such as 512M or 4G');
    warnings.push({
      message: `The input does not say what ${text.slice(0, 60)} is, so ${name} has its default. Put the value in its place.`,
    });
    return undefined;
  };
  const memory = mergedOptions(all, 'm', 'size');
  const ramSize = size('-m size', memory.size ?? board.options['memory.size'], MIB) || USUAL_RAM;
  const boot: BootSettings = {
    firmware: firmwareOf(board, all),
    isSynthetic: true,
    ramSize,
    acpiHotplug: board.acpiHotplug,
  };

  const most = size('-m maxmem', memory.maxmem, 1n) ?? ramSize;
  if (most < ramSize) throw badOption('-m maxmem', memory.maxmem!, 'at least the size of RAM');
  if (most > ramSize && board.chipset !== 'virt')
    boot.reservedMemoryEnd = reservedMemoryEnd(board.chipset, ramSize, most, numberOption(memory, 'slots', 256) ?? 0);

  const cpu = optionsOf(valuesOf(all, 'cpu').at(-1) ?? '', 'model');
  if (board.chipset !== 'virt') Object.assign(boot, cpuTraitsOf(cpu));
  const bits = numberOption(cpu, 'phys-bits', 64) || numberOption(cpu, 'host-phys-bits-limit', 64);
  if (bits) boot.cpuAddressBits = bits;
  else if (
    board.chipset !== 'virt' &&
    boot.firmware === 'edk2' &&
    (switchOption(cpu, 'host-phys-bits') ?? cpu.model === 'host')
  )
    warnings.push({
      message:
        'The guest may get the host’s address width, which the input does not give. Add phys-bits=N to -cpu to set it.',
    });

  if (
    board.chipset === 'virt' &&
    ['highmem', 'highmem-mmio'].some((name) => switchOption(board.options, name) === false)
  )
    boot.above4G = false;
  const aperture = valuesOf(all, 'fw_cfg')
    .map((each) => optionsOf(each, 'name'))
    .findLast(({ name }) => name === 'opt/ovmf/X-PciMmio64Mb');
  const mmio64Size = size('X-PciMmio64Mb', aperture?.string, MIB);
  return mmio64Size === undefined ? boot : { ...boot, mmio64Size };
}
