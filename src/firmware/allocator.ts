/** What every allocator takes and gives. */
import type { ConfigAccess } from '../emulator/config-access';
import { formatAddress, type Address } from '../pci/address';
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

/** What a host bridge's root buses ask for, of one type. */
export interface Demand {
  kind: WindowKind;
  /** It may lie above 4 GiB. */
  is64Bit: boolean;
  length: bigint;
  alignment: bigint;
}

export interface HostBridge extends BusRange {
  apertures: readonly Aperture[];
  /** The root buses that share its apertures. Without them it has one, at `firstBus`. */
  rootBuses?: readonly BusRange[];
  /** It lacks the combine attribute, so prefetchable requests go in prefetchable apertures only. */
  separatesPrefetchable?: boolean;
  /** Is told the requests before they are placed. */
  onDemands?: (demands: Demand[]) => void;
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

/** Tells one function's resource from all others. */
export const resourceKey = ({ address, resource }: Pick<Unassigned, 'address' | 'resource'>): string =>
  `${formatAddress(address)} ${resource}`;

/** Enumerates one host bridge's root buses and programs their resources. Returns what did not fit. */
export type Allocator = (access: ConfigAccess, host: HostBridge) => Unassigned[];
