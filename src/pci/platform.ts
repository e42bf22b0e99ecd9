/** The hardware around the PCI hierarchy, as data. */
import type { AddressSpace } from './host';
import type { Range } from './range';

/** Bus addresses that a host bridge forwards to its root bus. */
export interface PlatformAperture extends Range {
  space: AddressSpace;
  prefetchable?: boolean;
  /** Where the CPU reaches `base`. On a CPU without port instructions, that is a memory address for I/O too. */
  cpuBase: bigint;
  /** The input does not state it, so it spans only what is assigned. */
  isInferred?: boolean;
}

/** Bus addresses by which a device reaches system memory. */
export interface DmaWindow extends Range {
  /** The memory address that `base` becomes. */
  cpuBase: bigint;
}

/** One entry of the routing table (`_PRT`). */
export interface InterruptRoute {
  /** The device number on the root bus. */
  device: number;
  /** 1 to 4, for INTA to INTD. */
  pin: number;
  line: number;
  /** Level-triggered and active low, unless these say otherwise. */
  isEdge?: boolean;
  isActiveHigh?: boolean;
}

export interface PlatformBridge {
  segment: number;
  firstBus: number;
  lastBus: number;
  /** The CPU address at which bus 0 of its segment would lie. */
  ecam?: bigint;
  apertures: PlatformAperture[];
  combinesPrefetchable: boolean;
  decodes64Bit: boolean;
  dmaAbove4GiB: boolean;
  /** Without any, a bus address is the memory address. */
  dmaWindows?: DmaWindow[];
  interrupts: InterruptRoute[];
  /** The CPU address of the root port's configuration space, where that lies apart from ECAM. */
  rootPortConfig?: bigint;
}

/** Arm N1SDP's three departures from ECAM. Each has a workaround of the same name in the access layer. */
export const PLATFORM_FAULTS = ['root-port-apart', 'root-port-32-bit-writes', 'absent-bus-error'] as const;
export type PlatformFault = (typeof PLATFORM_FAULTS)[number];

/** Where a single card goes, on the first host bridge's root bus. */
export interface CardSlot {
  device: number;
  /** The root port's ids. Without a root port, the card itself has that device number. */
  port?: { vendorId: number; deviceId: number };
}

export interface Platform {
  /** As `--platform` takes it; "input" for the one that an input describes. */
  name: string;
  title: string;
  /** The CPU has port instructions, and ports CF8 and CFC reach configuration space. */
  hasPorts: boolean;
  ram: Range[];
  /** A root bus belongs to the one whose segment and bus range hold it. Several root buses may share one. */
  bridges: PlatformBridge[];
  /** Its interrupt controller cannot take an active-low line. */
  needsActiveHigh?: boolean;
  slot?: CardSlot;
  faults?: PlatformFault[];
  /** The faults whose workarounds are switched off. */
  workaroundsOff?: PlatformFault[];
}
