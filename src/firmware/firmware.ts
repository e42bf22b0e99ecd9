/** What a model of real firmware takes and gives. It runs once, on a machine that was just reset. */
import type { ConfigAccess } from '../emulator/config-access';
import type { Address } from '../pci/address';
import type { BootSettings } from '../pci/boot-settings';
import type { WindowKind } from '../pci/machine';
import type { Platform } from '../pci/platform';
import type { Aperture, Demand, HostBridge, Unassigned } from './allocator';

/** What firmware knows without a configuration cycle. */
export interface Board {
  hosts: readonly HostBridge[];
  /** On `q35`, `pc` and `virt`, firmware works its apertures out as it does under QEMU. Elsewhere the hosts' hold. */
  platform: Platform | undefined;
  settings: BootSettings;
}

/** Firmware says here what it does and why. */
export interface Journal {
  /** Ends a step of enumeration or assignment, once its writes are made: "Gives it bus 03". */
  step(address: Address | undefined, text: string): void;
  /** Room that a bridge gets for hot-plug or by a hint: bytes, or bus numbers. */
  padding(bridge: Address, kind: WindowKind | 'bus', amount: bigint, reason: string): void;
}

/** The requests of a root bridge that could not all be met. */
export interface Conflict {
  domain: number;
  bus: number;
  requests: Demand[];
  failed: Demand;
  /** How much more room the failed request would have needed. */
  shortBy: bigint;
}

export interface BootResult {
  unassigned: Unassigned[];
  conflicts: Conflict[];
  /** Its last words, if it gave up and the machine would not boot. */
  halted?: string;
  /** The apertures that it chose for the first host bridge, where it chooses them. */
  apertures?: Aperture[];
}

export interface Firmware {
  /** "SeaBIOS 1.16.2". */
  title: string;
  run(access: ConfigAccess, board: Board, journal: Journal): BootResult;
}
