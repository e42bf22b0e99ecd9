/** The kernel's `pci=` settings, and what its architecture adds. */
import type { WindowKind } from '../../pci/machine';
import type { Board } from '../firmware';

export const MIB = 1n << 20n;

export interface Rules {
  /** The least that a hot-plug bridge would like each window to be. */
  hotplugSizes: Record<WindowKind, bigint>;
  /** Undefined leaves it to the kernel. */
  realloc: boolean | undefined;
  isX86: boolean;
}

export const HOTPLUG_OPTIONS: Record<WindowKind, string> = {
  io: 'hpiosize',
  memory: 'hpmmiosize',
  prefetchable: 'hpmmioprefsize',
};

/** The least number of buses behind a hot-plug bridge. The kernel ignores a count that no segment could hold. */
export function hotplugBusCountOf({ settings: { hotplugBusCount = 1 } }: Board): number {
  return hotplugBusCount > 0xff ? 1 : hotplugBusCount;
}

/** Where no platform is named, an ISA bridge is the sign of a PC. */
export function rulesOf({ settings, platform }: Board, hasIsaBridge: boolean): Rules {
  return {
    hotplugSizes: {
      io: settings.hotplugIoSize ?? 256n,
      memory: settings.hotplugMemorySize ?? 2n * MIB,
      prefetchable: settings.hotplugPrefetchableSize ?? 2n * MIB,
    },
    realloc: settings.realloc,
    isX86: platform?.hasPorts ?? hasIsaBridge,
  };
}
