/** What lies behind a function's BARs, and what a driver has made of it. No input gives any of this. */
import type { Range } from './range';

/** The user's choices for a modelled device. Each one that is absent has the default in docs/drivers.md. */
export interface ModelSettings {
  /** AHCI's number of ports, and the mask of those that are implemented. */
  ports?: number;
  implementedPorts?: number;
  hasPortMultiplier?: boolean;
  /** The AHCI ports that have a disk; for IDE, twice the channel plus the device. */
  disks?: number[];
  /** The fastest modes that the disks support. */
  pioMode?: number;
  udmaMode?: number;
  /** The UFS logical units that are enabled. */
  units?: number[];
  is32Bit?: boolean;
  /** It takes commands and never completes them. */
  isSilent?: boolean;
}

/** A disk, a logical unit or a queue. */
export interface Discovery {
  title: string;
  detail: string;
  /** Its UEFI device path, after its controller's. */
  path?: string;
}

export interface Connection {
  driver: string;
  /** The decode and bus-master bits of the Command register before the driver started. */
  savedAttributes: number;
  summary: string;
  found: Discovery[];
}

export const DMA_DIRECTIONS = ['read', 'write', 'common'] as const;
/** What the bus master does: `read` takes the buffer's bytes to the device. */
export type DmaDirection = (typeof DMA_DIRECTIONS)[number];

/** System memory that is allocated. `owner` is the id of the function that it is for. */
export interface DmaBuffer extends Range {
  owner: string;
}

export interface DmaMapping extends DmaBuffer {
  direction: DmaDirection;
  busAddress: bigint;
  /** The CPU address of the copy that the device uses, if it cannot reach the buffer itself. */
  bounce?: bigint;
}

export interface DmaState {
  buffers: DmaBuffer[];
  mappings: DmaMapping[];
}
