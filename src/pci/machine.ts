import type { BootSettings } from './boot-settings';
import type { ConfigSpace } from './config-space';
import type { Connection, DmaState, ModelSettings } from './devices';
import type { BusFacts, LogLine, PartSpec, SystemFacts } from './host';
import type { Platform } from './platform';
import type { Range } from './range';
import type { SparseMemory } from './sparse-memory';

/** The one model that every input becomes. */
export interface Machine {
  roots: RootBus[];
  system?: SystemFacts;
  /** The platform that it was built on or moved to. Without one, the input's own apertures hold. */
  platform?: Platform;
  boot?: BootSettings;
  /** The YAML that it was built from. */
  description?: string;
  /** What has been written to system memory. */
  memory?: SparseMemory;
  processors?: ProcessorState[];
  dma?: DmaState;
}

/** What lasts between one processor's accesses. */
export interface ProcessorState {
  /** As in `BusFacts.processor`; absent for the main one. */
  name?: string;
  /** What port CF8 holds. */
  configAddress?: number;
  /** Its own system memory, if it is not the main one. */
  memory?: SparseMemory;
}

export interface RootBus {
  domain: number;
  bus: number;
  /** Bridges lead to this bus, but the input does not say which. */
  detached?: boolean;
  facts?: BusFacts;
  functions: PciFunction[];
}

/** A function has no bus number of its own: that is a register of the bridge above it. */
export interface PciFunction {
  device: number;
  function: number;
  /** Buses past its bridge's secondary bus: a virtual function's, or one whose own bridge the input leaves out. */
  busOffset?: number;
  /** Its domain, where a virtual machine's topology file puts it behind a made-up bridge of another. */
  domain?: number;
  config: ConfigSpace;
  facts: Facts;
  /** What has been written behind its BARs, by `resourceName`. An input gives none of that. */
  memory?: Record<string, SparseMemory>;
  children: PciFunction[];
}

export type BarKind = 'io' | 'mem32' | 'mem64' | 'rom';
export type WindowKind = 'io' | 'memory' | 'prefetchable';
export const WINDOW_KINDS: readonly WindowKind[] = ['io', 'memory', 'prefetchable'];

/** BARs are numbered as Linux numbers resources: 0 to 5, the expansion ROM, then the six SR-IOV BARs. */
export const ROM_INDEX = 6;
export const FIRST_VF_BAR_INDEX = 7;

/** A BAR as the kernel reports it. `base` is a CPU address, which the register need not hold. */
export interface StatedBar {
  index: number;
  kind: BarKind;
  prefetchable: boolean;
  base?: bigint;
  /** `base` as a bus address, where the input gives a host translation. It can be zero. */
  busBase?: bigint;
  size?: bigint;
  /** Why the register does not hold the address: the kernel keeps it, Enhanced Allocation fixes it, or it is an ISA-era one. */
  origin?: 'virtual' | 'enhanced' | 'legacy';
}

/** A bridge window as the kernel reports it. Without a range it is closed. */
export interface StatedWindow {
  kind: WindowKind;
  range?: Range;
}

/** Speeds are in GT/s, widths in lanes. */
export interface Link {
  speed?: number;
  width?: number;
  maxSpeed?: number;
  maxWidth?: number;
}

/** A request for addresses or bus numbers that a log ends without meeting. */
export interface StatedFailure {
  /** "bar2", "rom", "vfbar0", a kind of window, or "bus". */
  resource: string;
  size?: bigint;
}

/** AER reports in a log that say the same. `status` and `mask` are the registers as they were then. */
export interface ErrorReport {
  severity: 'correctable' | 'non-fatal' | 'fatal';
  status?: number;
  mask?: number;
  count: number;
}

/** What an input says about a function that its registers cannot hold. */
export interface Facts {
  /** The ids that the kernel reports. A virtual function's own registers read ffff. */
  vendorId?: number;
  deviceId?: number;
  /** Those ids were looked up from names, which a later pci.ids may give to other ids too. */
  idsFromNames?: boolean;
  vendorName?: string;
  deviceName?: string;
  className?: string;
  subsystemName?: string;
  /** The firmware's name for an on-board device. */
  label?: string;
  bars?: StatedBar[];
  /** The text does not number its BARs, so their indices are only their order. */
  barsUnnumbered?: boolean;
  windows?: StatedWindow[];
  /** Capabilities that the text lists, but that the known pointers do not lead to. */
  capabilities?: { offset: number; id?: number }[];
  /** The text lists every capability, though it does not fix the last one's pointer. */
  listsAllCapabilities?: boolean;
  /** Its PCI Express port type and its TotalVFs, where a log states them without their capability. */
  portType?: number;
  totalVfs?: number;
  /** Link lines quoted without the capability that holds them. */
  link?: Link;
  /** Values that the text states but that several encodings share, by the field's first bit in configuration space. */
  quoted?: Record<number, string>;
  driver?: string;
  modules?: string;
  irq?: number;
  numaNode?: number;
  iommuGroup?: number;
  slot?: string;
  deviceTreeNode?: string;
  vitalProductData?: string[];
  /** lspci ran without root, and could not read the capabilities. */
  accessDenied?: boolean;
  log?: LogLine[];
  failures?: StatedFailure[];
  errorReports?: ErrorReport[];
  part?: PartSpec;
  /** It stands for a device that the input names but does not describe, such as one that is passed through. */
  isPlaceholder?: boolean;
  /** Windows that this bridge does not implement, though their registers read as closed. */
  absentWindows?: WindowKind[];
  model?: ModelSettings;
  /** The firmware driver that has been started on it. */
  connection?: Connection;
  /** For one side of a non-transparent bridge, the id of the other. */
  otherSide?: string;
  /** Lines that nothing understood. */
  unreadLines?: string[];
}

/** V8 gives a spread copy a new hidden class for each key that is added to it, which slows every later read. */
export const copyOfFacts = (facts: Facts | undefined): Facts => Object.assign({}, facts);

/** A copy in which each function is replaced by `change`'s result, or left out with all below it. */
export function mapMachine(machine: Machine, change: (fn: PciFunction) => PciFunction | undefined): Machine {
  const mapAll = (functions: PciFunction[]): PciFunction[] =>
    functions
      .map((fn) => {
        const changed = change(fn);
        return changed && Object.assign({}, changed, { children: mapAll(fn.children) });
      })
      .filter((fn) => fn !== undefined);
  const roots = machine.roots.map((root) => ({ ...root, functions: mapAll(root.functions) }));
  return { ...machine, roots: roots.filter((root) => root.functions.length > 0) };
}
