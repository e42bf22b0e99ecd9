/** What, beside the hardware, decides where firmware puts things. Each setting that is absent has its usual default. */

export const FIRMWARE_NAMES = ['edk2', 'seabios', 'linux', 'tight'] as const;
export type FirmwareName = (typeof FIRMWARE_NAMES)[number];

export interface BootSettings {
  /** The firmware that the machine boots with. */
  firmware?: FirmwareName;
  /** The machine was built from a description, so it has no addresses but those that an emulated boot gives it. */
  isSynthetic?: boolean;
  ramSize?: bigint;
  /** The end of the range that QEMU keeps for hot-plugged memory, if it keeps one. */
  reservedMemoryEnd?: bigint;
  cpuAddressBits?: number;
  /** OVMF weighs `cpuAddressBits` by these two. They default to QEMU's `qemu64`: AMD, and no 1 GiB pages. */
  cpuVendor?: 'intel' | 'amd' | 'other';
  hasGigabytePages?: boolean;
  /** Above-4G decoding, or `highmem` on QEMU's virt. */
  above4G?: boolean;
  /** OVMF's `X-PciMmio64Mb`, in bytes. */
  mmio64Size?: bigint;
  /** QEMU hot-plugs behind bridges through ACPI, not natively. */
  acpiHotplug?: boolean;
  /** Linux's `pci=realloc`, `hpmmiosize`, `hpmmioprefsize`, `hpiosize` and `hpbussize`. */
  realloc?: boolean;
  hotplugMemorySize?: bigint;
  hotplugPrefetchableSize?: bigint;
  hotplugIoSize?: bigint;
  hotplugBusCount?: number;
}
