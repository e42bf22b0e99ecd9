/** What an input says about the machine around the functions: host bridges, the CPU's address map, and logs. */
import type { Range } from './range';

export type AddressSpace = 'io' | 'memory';

/** CPU addresses that a host bridge forwards to its root bus. */
export interface StatedAperture extends Range {
  space: AddressSpace;
  prefetchable?: boolean;
  /** The bus address that `base` becomes. Absent where the input does not say. */
  busBase?: bigint;
}

/** A range of CPU addresses that is not PCI's. */
export interface SystemRange extends Range {
  space: AddressSpace;
  kind: 'ram' | 'reserved' | 'other';
  name: string;
}

/** A line of a kernel or firmware log, without its prefix. */
export interface LogLine {
  text: string;
  /** As the log gives it. */
  time?: string;
  /** `mended` is a failure that a later retry put right; `error` is any other bad news, such as an AER report. */
  outcome?: 'failed' | 'mended' | 'error';
}

/** The part of the catalogue that something was built from, as QEMU's `-device MODEL,id=ID,OPTIONS` would say it. */
export interface PartSpec {
  model: string;
  id?: string;
  options: Record<string, string>;
}

/** What an input says about one bus that no function's registers hold. */
export interface BusFacts {
  /** The last bus number that its host bridge forwards. */
  lastBus?: number;
  apertures?: StatedAperture[];
  numaNode?: number;
  /** The processor whose address spaces it is in, if not the main one: the far side of a non-transparent bridge. */
  processor?: string;
  /** The expander that leads to it. */
  part?: PartSpec;
  log?: LogLine[];
}

export interface SystemFacts {
  ranges?: SystemRange[];
  kernelRelease?: string;
  /** The values of `pci=` on the kernel's command line, such as "realloc". */
  pciOptions?: string[];
}
