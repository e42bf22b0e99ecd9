/** The kernel's picture of a hierarchy: who asks for addresses, and what each has been given so far. */
import { FIRST_VF_BAR_INDEX, ROM_INDEX, type WindowKind } from '../../pci/machine';
import type { Range } from '../../pci/range';
import type { FoundBar, FoundWindow } from '../enumerate';
import type { BusBlock } from '../function-access';
import type { Inheritance, UnseenContents } from './inheritance';

export interface Extent {
  size: bigint;
  alignment: bigint;
}

/** An aperture, or a window that has its place. */
export interface Region {
  kind: WindowKind;
  isWide: boolean;
  /** In rising order, and never adjacent. */
  gaps: Range[];
}

/** A BAR, all copies of an SR-IOV BAR, or a bridge window. */
export interface Claim extends Extent {
  owner: Device;
  bar?: FoundBar;
  window?: FoundWindow;
  kind: WindowKind;
  /** Its register holds a 64-bit memory address. */
  isWide: boolean;
  /** What it would like on top of `size`, and the alignment that it then needs. */
  wish?: Extent;
  place?: { base: bigint; region: Region };
  /** The inside of a window that has its place. */
  inside?: Region;
  /** It takes no further part in this round. */
  isWithdrawn?: boolean;
  /** Its last attempt, if that failed. */
  refusal?: Extent & { shortBy: bigint };
  /** The same, for one that has a place and failed to grow. */
  refusedGrowth?: Claim['refusal'];
  /** Its place is the one that the kernel found it in. */
  isKept?: boolean;
  unseen?: UnseenContents;
}

export interface Device {
  header: BusBlock;
  bus: Bus;
  /** BARs, the ROM, SR-IOV BARs, then windows: the order that settles ties. */
  claims: Claim[];
  isBridge: boolean;
  isIsaBridge: boolean;
  isCardbus: boolean;
  isHotplug: boolean;
  /** A subtractive bridge, which also passes on whatever its own bus receives. */
  isTransparent: boolean;
  /** A host bridge or a function without a class, whose BARs the kernel never assigns. */
  isLeftAlone: boolean;
  secondary?: Bus;
  inheritance?: Inheritance;
  /** For a bridge without a bus: the bridge above whose numbers were already settled, if that is why. */
  boundedBy?: Device;
}

export interface Bus {
  devices: Device[];
  bridge?: Device;
  /** Only a root bus has any. */
  apertures: Region[];
}

export const isRom = ({ bar }: Claim) => bar?.index === ROM_INDEX;
export const isVirtual = ({ bar }: Claim) => !!bar && bar.index >= FIRST_VF_BAR_INDEX;
export const isWaiting = (claim: Claim) => !claim.place && !claim.isWithdrawn;

export const claimsOn = (bus: Bus): Claim[] => bus.devices.flatMap(({ claims }) => claims);
export const busesBehind = (bus: Bus): Bus[] => bus.devices.flatMap(({ secondary }) => secondary ?? []);
export const windowsOf = (bridge: Device): Claim[] => bridge.claims.filter(({ window }) => window);
export const windowOf = (bridge: Device, kind: WindowKind) => windowsOf(bridge).find((each) => each.kind === kind);

export function devicesUnder(bus: Bus): Device[] {
  return bus.devices.flatMap((device) => [device, ...(device.secondary ? devicesUnder(device.secondary) : [])]);
}

/** Which window is sized to hold a claim. A 32-bit BAR is kept out of a 64-bit window, which it would pin below 4 GiB. */
export function homeKindOf(claim: Claim, prefetchable: Claim | undefined): WindowKind {
  if (claim.kind !== 'prefetchable') return claim.kind;
  return prefetchable && (claim.isWide || !prefetchable.isWide) ? 'prefetchable' : 'memory';
}

export function homeOf(claim: Claim): Claim | undefined {
  const { bridge } = claim.owner.bus;
  return bridge && windowOf(bridge, homeKindOf(claim, windowOf(bridge, 'prefetchable')));
}
