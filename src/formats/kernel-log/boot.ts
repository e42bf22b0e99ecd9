/** What a log has said so far about one boot. */
import { addressKey, formatBus, type Address } from '../../pci/address';
import type { AddressSpace, LogLine, StatedAperture, SystemFacts } from '../../pci/host';
import { MAX_FUNCTIONS, tooManyFunctions } from '../../pci/limits';
import type { ErrorReport, Facts, StatedBar, WindowKind } from '../../pci/machine';
import type { Range } from '../../pci/range';
import { detached } from '../text/lines';

export interface Message {
  text: string;
  /** Its line in the input. */
  number: number;
  time?: string;
  /** Seconds since the kernel started, where the timestamp gives that. */
  uptime?: number;
}

export interface KeptLine extends LogLine {
  number: number;
}

export interface Story {
  lines: KeptLine[];
  /** How often each text came. */
  repeats: Map<string, number>;
  leftOut: number;
}

/** A BAR by its index, or a window by its kind. */
export type ResourceKey = number | WindowKind;

export interface LoggedResource extends Partial<Omit<StatedBar, 'index'>> {
  /** The last attempt to place it failed. */
  hasFailed?: boolean;
  /** The lines that a successful retry mends. */
  complaints: KeptLine[];
  uptime?: number;
}

export interface LoggedFunction {
  address: Address;
  facts: Facts;
  /** The line that a scan prints on finding it has come. */
  isDiscovered?: boolean;
  /** The PCI core spoke of it, and not only a driver. */
  isDescribed?: boolean;
  isRemoved?: boolean;
  layout?: number;
  /** Base class and subclass. */
  classCode?: number;
  programmingInterface?: number;
  secondary?: number;
  subordinate?: number;
  resources: Map<ResourceKey, LoggedResource>;
  /** TotalVFs: the kernel's SR-IOV resources are that many times a VF BAR. */
  totalVfs?: number;
  /** An AER report whose status line may still come. */
  openReport?: ErrorReport;
  reports: ErrorReport[];
  /** Errors that a root port or the firmware said it received from this function. */
  announced: ErrorReport[];
  story: Story;
}

export interface LoggedBus {
  domain: number;
  bus: number;
  isRoot?: boolean;
  /** "PCI host bridge to bus" has come. */
  isAnnounced?: boolean;
  lastBus?: number;
  numaNode?: number;
  apertures: StatedAperture[];
  /** From ACPI or the device tree, for where the kernel's own list is missing. */
  firmwareApertures: StatedAperture[];
  /** From the closing list of each bus's resources, which gives no translation. */
  listedApertures: StatedAperture[];
  /** The bridge that was last said to lead here. */
  bridge?: LoggedFunction;
  functions: LoggedFunction[];
  story: Story;
}

export interface Boot {
  line?: number;
  latestUptime?: number;
  functions: Map<number, LoggedFunction>;
  buses: Map<string, LoggedBus>;
  system: SystemFacts;
  /** Device-tree ranges by controller, until it names its bus. */
  controllerRanges: Map<string, StatedAperture[]>;
  /** Memory from the EFI map, for where there is no E820 map. */
  efiRanges: NonNullable<SystemFacts['ranges']>;
  /** The root bus that ACPI named last. */
  acpiRoot?: LoggedBus;
  /** The bridge whose windows kernels before 2.6.27 list without its address. */
  listedBridge?: LoggedFunction;
  /** The spaces seen in closing lists of resources: with both, no filter has thinned those out. */
  listedSpaces: Set<AddressSpace>;
  /** The severity of the last firmware error record. */
  firmwareSeverity?: ErrorReport['severity'];
  /** The function that this record is about. */
  firmwareSubject?: LoggedFunction;
  /** Whether BAR lines have a wording in which "pref" may be left out, and whether one had it all the same. */
  prefetchWording?: 'doubtful' | 'stated';
}

export const newBoot = (): Boot => ({
  functions: new Map(),
  buses: new Map(),
  system: {},
  controllerRanges: new Map(),
  efiRanges: [],
  listedSpaces: new Set(),
});

const newStory = (): Story => ({ lines: [], repeats: new Map(), leftOut: 0 });

export function busOf(boot: Boot, domain: number, bus: number): LoggedBus {
  const key = formatBus(domain, bus);
  let found = boot.buses.get(key);
  if (!found) {
    if (boot.buses.size >= 2 * MAX_FUNCTIONS) throw tooManyFunctions();
    const lists = { apertures: [], firmwareApertures: [], listedApertures: [], functions: [] };
    boot.buses.set(key, (found = { domain, bus, ...lists, story: newStory() }));
  }
  return found;
}

export function functionOf(boot: Boot, address: Address): LoggedFunction {
  let fn = boot.functions.get(addressKey(address));
  if (!fn) {
    if (boot.functions.size >= MAX_FUNCTIONS) throw tooManyFunctions();
    fn = { address, facts: {}, resources: new Map(), reports: [], announced: [], story: newStory() };
    boot.functions.set(addressKey(address), fn);
    busOf(boot, address.domain, address.bus).functions.push(fn);
  }
  return fn;
}

/** The bridge that leads to a bus, unless it has been renumbered since. */
export function bridgeTo(boot: Boot, { domain, bus }: Pick<Address, 'domain' | 'bus'>): LoggedFunction | undefined {
  const bridge = boot.buses.get(formatBus(domain, bus))?.bridge;
  return bridge?.secondary === bus ? bridge : undefined;
}

export function removeBuses(boot: Boot, domain: number, first: number, last: number): void {
  for (let bus = first; bus <= last; bus++)
    for (const fn of boot.buses.get(formatBus(domain, bus))?.functions ?? []) fn.isRemoved = true;
}

const MAX_REPEATS = 20;
const MAX_STORY_LINES = 1000;
const MAX_TEXT_LENGTH = 500;
const MAX_RANGES = 1024;

/** Adds a line to a story, unless that has had too many. */
export function tell(story: Story, { text, number, time }: Message): KeptLine {
  const repeats = story.repeats.get(text) ?? 0;
  if (repeats >= MAX_REPEATS || story.lines.length >= MAX_STORY_LINES) {
    story.leftOut++;
    return { text: '', number };
  }
  const line = { text: detached(text.slice(0, MAX_TEXT_LENGTH)), number, ...(time && { time: detached(time) }) };
  story.repeats.set(line.text, repeats + 1);
  story.lines.push(line);
  return line;
}

export function addRange<Each extends Range & { space: AddressSpace }>(ranges: Each[], range: Each): void {
  if (range.limit < range.base || ranges.length >= MAX_RANGES) return;
  if (!ranges.some(({ space, base, limit }) => space === range.space && base === range.base && limit === range.limit))
    ranges.push(range);
}
