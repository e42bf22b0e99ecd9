/** The lines of edk2's PciHostBridgeDxe and PciBusDxe in a debug log. */
import type { LogLine } from '../../pci/host';
import { tooManyFunctions } from '../../pci/limits';
import { WritableBlock } from '../../registers/block';
import { HeaderLayout, headerType } from '../../registers/headers/common';
import { addressFrom, fromHex, MAX_LISTED_FUNCTIONS } from '../function-collector';
import type { Listing } from '../listing';
import type { LineFormat, LineReader } from '../text/line-format';
import { detached } from '../text/lines';
import { functionAt, listingOfBoot, putBehind, type Boot, type LoggedFunction, type RootBridge } from './edk2-boot';
import { hexAfter, placeBar, stateBar, stateWindow, typeIn } from './edk2-resources';

const MAX_LINE = 300;
const MAX_LOG_LINES = 200;
const MAX_ROOT_BRIDGES = 1024;
const PLACE = String.raw`\[([0-9A-F]{2})\|([0-9A-F]{2})\|([0-9A-F]{2})`;
const DISCOVERED = new RegExp(
  String.raw`PciBus: Discovered (PCI|PPB|P2C) @ ${PLACE}\](?: \[VID = 0x(\w{1,4}), DID = 0x(\w{1,4})\])?`,
  'i',
);
const REJECTED = new RegExp(String.raw`^PciBus: ${PLACE}\] was rejected`, 'i');
const BRIDGE_MAP = new RegExp(String.raw`^PciBus: Resource Map for Bridge ${PLACE}\]`, 'i');
const OWNER = new RegExp(String.raw`Owner = (PCI|PPB|P2C) ${PLACE}:([0-9A-F]{2,3}|\*\*)\]`, 'i');
const ROOT = /^(?:RootBridge:|PciHostBridge: SubmitResources for|(PciBus: Resource Map for Root Bridge)) (\S+\))/;
const APERTURE = /^(Bus|Io|P?Mem(?:Above4G)?): ([0-9A-F]{1,16}) - ([0-9A-F]{1,16})(?: Translation=([0-9A-F]{1,16}))?$/;
const ALLOCATION = /^(I\/O|P?Mem(?:64)?): Base\/Length\/Alignment = \S+ - (Success|Out Of Resource)/;
const REQUEST = /^(?:(?:I\/O|Mem): Granularity\/|Length\/Alignment =|Call PciHostBridgeResourceConflict)/;
const DETAIL = /^(?:(?:VF)?BAR\[\d\]: Type|Padding: Type|(?:ARI|SR-IOV|MR-IOV): |InitialVFs =)/;
/** A line that a mailer broke before the offset that names its BAR, and the rest of it. */
const WRAPPED_START = /^(?:(?:VF)?BAR\[\d\]: (?!.*Offset = 0x)|Base = 0x(?!.*\]))/;
const WRAPPED_END = /^\s*(?:Length|Alignment|Offset|Owner|=|0x|PCI \[|PPB \[|P2C \[|\[\w\w\|)/;
const LAYOUTS: Readonly<Record<string, number>> = {
  PCI: HeaderLayout.endpoint,
  PPB: HeaderLayout.bridge,
  P2C: HeaderLayout.cardbus,
};

/** Where in one boot's story the log is. */
interface Position {
  domain: number;
  root?: RootBridge;
  discovered?: LoggedFunction;
  /** The highest bus that the bridges discovered so far account for. */
  lastBus: number;
  /** For each root bus number: how often a scan of it has started over, and the slot that it last reached. */
  scans: Map<number, { count: number; slot: number }>;
  map?: { bridge?: LoggedFunction; type?: string };
}

const startPosition = (): Position => ({ domain: 0, lastBus: 0, scans: new Map() });

class Edk2Reader implements LineReader {
  private readonly listings: Listing[] = [];
  private boot: Boot = { line: 0, roots: [], functions: new Map() };
  private at = startPosition();
  private total = 0;
  private hasSeenRoot = false;
  private wrappedStart = '';
  private entry: LogLine = { text: '' };

  constructor(private readonly source: string) {}

  line(line: string, number: number, stamp: string): boolean {
    const isUnderWay = this.boot.line > 0;
    if (line.length > MAX_LINE || !(isUnderWay || /PciBus: |RootBridge: /.test(line))) return false;
    const text = `${WRAPPED_END.test(line) ? this.wrappedStart : ''} ${line}`.trim().replace(/\s+/g, ' ');
    if (text === '') return false;
    this.wrappedStart = text.length < MAX_LINE && WRAPPED_START.test(text) ? text : '';
    if (this.wrappedStart) return true;
    if (text.startsWith('SecCoreStartupWithStack(')) this.closeBoot();
    this.entry = { text, ...(stamp && { time: stamp.trim().replace(/^\[ *|\]$/g, '') }) };
    const isTaken = this.readRoot(text) || this.readFunction(text) || this.readMap(text);
    if (isTaken) this.boot.line ||= number;
    return isTaken;
  }

  boundary(): void {
    this.at.discovered = undefined;
  }

  end(): Listing[] {
    this.closeBoot();
    return this.listings;
  }

  excuse(): string | undefined {
    return this.total === 0 && this.hasSeenRoot
      ? 'This edk2 log ends before any PCI function is discovered. Open the whole log of a DEBUG build, with its “PciBus: Discovered” lines.'
      : undefined;
  }

  private closeBoot(): void {
    const { boot, listings } = this;
    if ((this.total += boot.functions.size) > MAX_LISTED_FUNCTIONS) throw tooManyFunctions();
    if (boot.functions.size > 0) listings.push(listingOfBoot(boot, this.source, listings.length > 0));
    this.boot = { line: 0, roots: [], functions: new Map() };
    this.at = startPosition();
  }

  /** The driver scans every bus several times, and says the same each time. */
  private record(log: LogLine[], outcome?: LogLine['outcome']): LogLine {
    const { text, time } = this.entry;
    const entry = { text: detached(text), ...(time && { time: detached(time) }), ...(outcome && { outcome }) };
    const earlier = log.find((each) => each.text === text);
    if (!earlier && log.length < MAX_LOG_LINES) log.push(entry);
    return earlier ?? entry;
  }

  private rootNamed(name: string): RootBridge {
    const { roots } = this.boot;
    const known = roots.find((root) => root.name === name);
    const root = known ?? { name: detached(name), domain: 0, apertures: [], log: [], refused: new Map() };
    if (!known && roots.length < MAX_ROOT_BRIDGES) roots.push(root);
    this.hasSeenRoot = true;
    return (this.at.root = root);
  }

  private readRoot(text: string): boolean {
    const named = ROOT.exec(text);
    if (named) {
      const root = this.rootNamed(named[2]!);
      Object.assign(this.at, { domain: root.domain, discovered: undefined, map: named[1] ? {} : undefined });
      this.record(root.log);
      return true;
    }
    if (!this.at.root) return false;
    const aperture = APERTURE.exec(text);
    if (aperture) this.readAperture(this.at.root, aperture);
    const allocation = ALLOCATION.exec(text);
    if (!aperture && !allocation && !REQUEST.test(text)) return false;
    const { log, refused } = this.at.root;
    const entry = this.record(log, allocation && allocation[2] !== 'Success' ? 'failed' : undefined);
    if (allocation?.[2] === 'Success') {
      for (const each of log) if (each.outcome && each.text.startsWith(`${allocation[1]}:`)) each.outcome = 'mended';
      refused.delete(allocation[1]!);
    } else if (allocation) refused.set(allocation[1]!, entry);
    return true;
  }

  private readAperture(root: RootBridge, [, kind, first, last, translation = '0']: RegExpExecArray): void {
    const [busBase, busLimit] = [BigInt(`0x${first}`), BigInt(`0x${last}`)];
    if (busBase > busLimit) return;
    if (kind === 'Bus') {
      if (busLimit > 0xffn) return;
      // Root bridges are described once in a boot, before anything is discovered.
      if (root.buses || this.boot.functions.size > 0) {
        this.closeBoot();
        root = this.rootNamed(root.name);
      }
      root.domain = this.rootsStartingAt(Number(busBase)).length;
      root.buses = { first: Number(busBase), last: Number(busLimit) };
    } else if (busLimit > 0n && root.apertures.length < MAX_LOG_LINES) {
      // Translation is what is added to a CPU address to give the bus address.
      const base = BigInt.asUintN(64, busBase - BigInt(`0x${translation}`));
      const limit = base + busLimit - busBase;
      if (limit >> 64n === 0n)
        root.apertures.push({
          space: kind === 'Io' ? 'io' : 'memory',
          base,
          limit,
          busBase,
          ...(kind![0] === 'P' && { prefetchable: true }),
        });
    }
  }

  private rootsStartingAt(bus: number): RootBridge[] {
    return this.boot.roots.filter(({ buses }) => buses?.first === bus);
  }

  private functionIn(place: (string | undefined)[], kind?: string): LoggedFunction | undefined {
    const address = addressFrom(this.at.domain, fromHex(place[0]), fromHex(place[1]), fromHex(place[2]));
    const fn = address && functionAt(this.boot, address);
    if (fn && kind) new WritableBlock(fn.config).learn(headerType.layout, LAYOUTS[kind.toUpperCase()]!);
    if (fn) this.record((fn.facts.log ??= []), REJECTED.test(this.entry.text) ? 'failed' : undefined);
    return fn;
  }

  private readFunction(text: string): boolean {
    const discovered = DISCOVERED.exec(text);
    if (discovered) return (this.discover(discovered), true);
    const rejected = REJECTED.exec(text);
    if (rejected) return (Object.assign(this.functionIn(rejected.slice(1)) ?? {}, { isRejected: true }), true);
    const fn = this.at.discovered;
    if (!fn || !DETAIL.test(text)) return false;
    this.record(fn.facts.log!);
    const sriov = /^InitialVFs = 0x(\w{1,4});.* CapOffset = 0x(\w{3})$/.exec(text);
    if (sriov) fn.sriov = { initialCount: fromHex(sriov[1]), offset: fromHex(sriov[2]) };
    const [type, length, offset] = [typeIn(text), hexAfter('Length', text), /; Offset = 0x(\w{2,3})$/.exec(text)?.[1]];
    if (type && length && offset) stateBar(fn, fromHex(offset), type, length);
    return true;
  }

  private discover([, kind, ...rest]: RegExpExecArray): void {
    const { at } = this;
    const [bus, slot] = [fromHex(rest[0]), fromHex(rest[1]! + rest[2]!)];
    const roots = this.rootsStartingAt(bus);
    if (roots.length > 0) {
      // The lines name no segment, but root bridges that share a bus number are scanned in turn.
      const scan = at.scans.get(bus) ?? { count: 0, slot: -1 };
      at.scans.set(bus, Object.assign(scan, { count: scan.count + (slot <= scan.slot ? 1 : 0), slot }));
      at.domain = roots[scan.count % roots.length]!.domain;
    }
    const previous = at.discovered;
    const fn = (at.discovered = this.functionIn(rest, kind));
    at.map = undefined;
    if (!fn) return;
    if (rest[3]) Object.assign(fn.facts, { vendorId: fromHex(rest[3]), deviceId: fromHex(rest[4]) });
    // The scan is depth first. Unless the log names the root buses, a jump in bus numbers may be to another of those.
    const isBelow = roots.length === 0 && (bus <= at.lastBus || this.boot.roots.some(({ buses }) => buses));
    if (previous && isBelow && new WritableBlock(previous.config).read(headerType.layout)) putBehind(previous, fn);
    at.lastBus = Math.max(at.lastBus, bus) + (kind === 'PCI' ? 0 : 1);
  }

  private readMap(text: string): boolean {
    const heading = BRIDGE_MAP.exec(text);
    if (heading) {
      this.at.map = { bridge: this.functionIn(heading.slice(1), 'PPB') };
      return true;
    }
    const { map, root } = this.at;
    if (!map || !/^(?:Type =|Base = )/.test(text)) return false;
    const [base, length, type] = [hexAfter('Base', text), hexAfter('Length', text), typeIn(text)];
    const owner = type === 'OpRom' ? null : OWNER.exec(text);
    if (text.startsWith('Type')) {
      map.type = type;
      if (map.bridge && type && base !== undefined && length) stateWindow(map.bridge, type, base, length);
    }
    const fn = owner ? this.functionIn(owner.slice(2), owner[1]) : undefined;
    if (!fn) return (this.record(map.bridge?.facts.log ?? root?.log ?? []), true);
    if (map.bridge) putBehind(map.bridge, fn);
    const [countBefore, kind] = [fn.facts.bars?.length, type ?? map.type];
    const bar = kind && length ? stateBar(fn, fromHex(owner![5]), kind, length) : undefined;
    if (bar && base !== undefined) placeBar(bar, base);
    if (bar && bar.kind !== 'io' && fn.facts.bars!.length !== countBefore) this.boot.hasGuessedKinds = true;
    return true;
  }
}

export const edk2Log: LineFormat = { isAmongOtherText: true, open: ({ source }) => new Edk2Reader(source) };
