/** What the kernel finds when firmware has run before it, and what happens after the boot. */
import type { Address } from '../../pci/address';
import type { WindowKind } from '../../pci/machine';
import type { Range } from '../../pci/range';

/** What a window holds, where only its request is known and not the BARs that made it. */
export interface UnseenContents {
  kind: WindowKind;
  size: bigint;
  alignment: bigint;
  /** What it would like on top. */
  optional: bigint;
}

export interface Inheritance {
  buses?: { secondary: number; subordinate: number };
  /** BARs by index and windows by kind, which the kernel leaves where they are. */
  places: { resource: number | WindowKind; range: Range }[];
  /** The sizes that its windows had before it was removed, below which a rescan does not go. */
  formerSizes?: { resource: number | WindowKind; size: bigint }[];
  unseen: UnseenContents[];
  isHotplug: boolean;
  /** How it came after the boot, with all that is behind it. */
  arrival?: 'hot-add' | 'rescan';
  /** A BAR that is smaller until its driver resizes it. */
  resize?: { index: number; from: bigint };
}

/** By the address that a function has now. */
export type InheritanceAt = (address: Address) => Inheritance | undefined;
