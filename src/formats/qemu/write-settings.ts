/** The options of a QEMU command line that are not devices. */
import type { Machine } from '../../pci/machine';
import { alignUp } from '../../pci/numbers';
import { FOUR_GIB } from '../../pci/range';
import { idsOf } from '../../registers/identity';
import type { Chipset } from './libvirt-devices';
import { sizeText } from './write-endpoints';
import { optionList } from './write-shell';

const GIB = 1n << 30n;
const CHIPSETS_BY_HOST_BRIDGE = new Map<number, Chipset>([
  [0x8086_1237, 'pc'],
  [0x1b36_0008, 'virt'],
]);

export function chipsetOf({ platform, roots }: Machine): Chipset {
  if (platform?.name === 'q35' || platform?.name === 'pc') return platform.name;
  if (platform?.hasPorts === false) return 'virt';
  const host = roots[0]?.functions[0];
  const { vendor = 0, device = 0 } = host ? idsOf(host) : {};
  return CHIPSETS_BY_HOST_BRIDGE.get(vendor * 0x10000 + device) ?? 'q35';
}

/** QEMU keeps the room for hot-plugged memory above RAM, with 1 GiB more for each slot. */
function hotplugMemory(chipset: Chipset, ram: bigint, end: bigint | undefined) {
  if (end === undefined || chipset === 'virt') return {};
  const [threshold, low] = chipset === 'q35' ? [0xb000_0000n, 2n * GIB] : [0xe000_0000n, 3n * GIB];
  const room = end - alignUp(FOUR_GIB + (ram >= threshold ? ram - low : 0n), GIB) - GIB;
  return room > 0n ? { slots: '1', maxmem: sizeText(ram + room) } : {};
}

/** Each inner list is one line. */
export function settingLines(machine: Machine, chipset: Chipset, notExpressed: string[]): string[][] {
  const { boot = {}, platform } = machine;
  const { ramSize = 2n * GIB, above4G, acpiHotplug, mmio64Size, cpuAddressBits } = boot;
  const isArm = chipset === 'virt';
  const cpu = optionList('qemu64', {
    'phys-bits': cpuAddressBits?.toString(),
    vendor: boot.cpuVendor === 'intel' ? 'GenuineIntel' : undefined,
    pdpe1gb: boot.hasGigabytePages ? 'on' : undefined,
  });
  // Unreserved memory lets a large guest start on a small host.
  const backend = ramSize > FOUR_GIB ? 'ram' : undefined;
  const lines = [
    [
      isArm ? 'qemu-system-aarch64' : 'qemu-system-x86_64',
      ...[
        '-machine',
        optionList(chipset, { highmem: isArm && above4G === false ? 'off' : undefined, 'memory-backend': backend }),
      ],
      ...(isArm ? ['-cpu', 'cortex-a57'] : cpu === 'qemu64' ? [] : ['-cpu', cpu]),
      ...['-m', optionList(sizeText(ramSize), hotplugMemory(chipset, ramSize, boot.reservedMemoryEnd))],
      '-nodefaults',
    ],
  ];
  if (backend)
    lines.push(['-object', optionList('memory-backend-ram', { id: backend, size: sizeText(ramSize), reserve: 'off' })]);
  if (acpiHotplug === false && !isArm)
    lines.push(['-global', `${chipset === 'pc' ? 'PIIX4_PM' : 'ICH9-LPC'}.acpi-pci-hotplug-with-bridge-support=off`]);
  const highWindow = above4G === false && !isArm ? 0n : mmio64Size;
  if (highWindow !== undefined) lines.push(['-fw_cfg', `name=opt/ovmf/X-PciMmio64Mb,string=${highWindow >> 20n}`]);

  if (platform && platform.name !== chipset)
    notExpressed.push(`The platform ${platform.title} becomes QEMU's ${chipset}, with that machine's apertures.`);
  if (boot.firmware === 'edk2')
    notExpressed.push(
      `Where UEFI firmware lies differs by host: add -bios with your ${isArm ? 'QEMU_EFI' : 'OVMF'}.fd.`,
    );
  const { realloc, hotplugMemorySize, hotplugPrefetchableSize, hotplugIoSize, hotplugBusCount } = boot;
  const kernelSettings = [realloc, hotplugMemorySize, hotplugPrefetchableSize, hotplugIoSize, hotplugBusCount];
  if (kernelSettings.some((setting) => setting !== undefined))
    notExpressed.push("Linux's pci= settings belong on the guest's kernel command line.");
  if (!boot.isSynthetic)
    notExpressed.push("Addresses, bus numbers and register contents are those that QEMU's firmware gives.");
  return lines;
}
