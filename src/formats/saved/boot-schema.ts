import * as z from 'zod/mini';
import { FIRMWARE_NAMES, type BootSettings } from '../../pci/boot-settings';
import { address, maybe, upTo } from './values';

const [option, size] = [maybe(z.boolean()), maybe(address)];

export const bootSchema = z.object({
  firmware: maybe(z.enum(FIRMWARE_NAMES)),
  isSynthetic: option,
  ramSize: size,
  reservedMemoryEnd: size,
  cpuAddressBits: maybe(upTo(64)),
  cpuVendor: maybe(z.enum(['intel', 'amd', 'other'])),
  hasGigabytePages: option,
  above4G: option,
  mmio64Size: size,
  acpiHotplug: option,
  realloc: option,
  hotplugMemorySize: size,
  hotplugPrefetchableSize: size,
  hotplugIoSize: size,
  hotplugBusCount: maybe(upTo(0xff)),
} satisfies Record<keyof BootSettings, z.ZodMiniType>);
