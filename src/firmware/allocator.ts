/** What every allocator takes and gives. */
import type { ConfigAccess } from '../emulator/config-access';
import type { Address } from '../pci/address';
import type { AddressSpace } from '../pci/host';
import type { WindowKind } from '../pci/machine';
import type { Range } from '../pci/range';
import type { BusRange } from './enumerate';

/** Bus addresses that a host bridge forwards to its root bus. */
export interface Aperture extends Range {
  space: AddressSpace;
  /** Only prefetchable memory may go in it. */
  prefetchable?: boolean;
}

/** Where a function's resources lay before the reset. */
export interface EarlierPlaces {
  bars: readonly { index: number; base: bigint | undefined }[];
  windows: readonly { kind: WindowKind; range: Range | undefined }[];
}

export interface HostBridge extends BusRange {
  apertures: readonly Aperture[];
  /** The platform's record of the last boot, by the address that a function has now. */
  earlier?: (address: Address) => EarlierPlaces | undefined;
}

export interface Unassigned {
  address: Address;
  /** "bar2", "rom", "vfbar0" or "bus". */
  resource: string;
  size: bigint | undefined;
  reason: string;
}

/** Enumerates one root bus and programs its resources. Returns what did not fit. */
export type Allocator = (access: ConfigAccess, host: HostBridge) => Unassigned[];
