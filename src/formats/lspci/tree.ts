/** `lspci -t` and `-tv`. Lines are placed by their branches, so a tree survives the loss of its indentation. */
import { addressKey, type Address } from '../../pci/address';
import { ConfigSpace } from '../../pci/config-space';
import { counted } from '../../pci/numbers';
import { NEXT_STEP } from '../../pci/problems';
import { WritableBlock } from '../../registers/block';
import { HeaderLayout, headerType } from '../../registers/headers/common';
import { busNumbers } from '../../registers/headers/shared';
import { busesOf, isBridge } from '../../registers/identity';
import { FunctionCollector } from '../function-collector';
import type { ListedFunction, Listing } from '../listing';
import type { LineFormat, LineReader, ReaderContext } from '../text/line-format';
import { detached } from '../text/lines';
import { parseProduct } from './heading';
import { parseTreeLine, type TreeItem, type TreeLine } from './tree-line';

/** Where an item hangs. The bus is unknown if the line that gives it is missing. */
interface Place {
  domain: number;
  bus?: number;
  parent?: Address;
  isTop?: boolean;
}

/** A list of siblings whose last member has not come yet. */
interface Fork {
  place: Place;
  column: number;
  lastSlot: number;
}

const MAX_NAME = 600;
const LAST_ROOT = { column: 1, depth: 0, isLast: true, isAligned: false };
const slotOf = (item: TreeItem) => (item.kind === 'function' ? item.device * 8 + item.function : -1);

class TreeReader implements LineReader {
  private readonly collector: FunctionCollector;
  private forks: Fork[] = [];
  private linesInTree = 0;
  private domain = 0;
  private root: { domain: number; bus: number } | undefined;

  /** The function that ended the line before, whose name a mailer may have wrapped. */
  private leaf: { listed: ListedFunction; name: string; line: number } | undefined;
  private wrappedMargin = '';
  private listing: Listing | undefined;
  private readonly unplaced = { count: 0, line: 0 };
  private sawRoot = false;

  constructor(private readonly context: ReaderContext) {
    this.collector = new FunctionCollector(context.source, 'lspci -t');
  }

  line(text: string, number: number): boolean {
    if (text === '') return false;
    if (this.forks.length > 0 && text.length < 1000 && /^[\s|]+$/.test(text)) {
      this.wrappedMargin = text.replace(/\s/g, '');
      return true;
    }
    const line = parseTreeLine(this.wrappedMargin + text);
    this.wrappedMargin = '';
    if (!line) return this.finishesName(text, number);
    // Out of a tree, "-10.5" is a number.
    if (line.branch && this.forks.length === 0 && !/[+\\]-/.test(text)) return false;
    const branch = line.branch ?? (this.isLastRoot(text) ? LAST_ROOT : undefined);
    this.walk(branch ? this.placeOf(branch, line.items[0]!) : this.startTree(line), line, number);
    this.linesInTree++;
    return true;
  }

  boundary(): void {
    this.collector.boundary();
    this.forks = [];
    this.leaf = this.root = this.listing = undefined;
    this.domain = this.linesInTree = 0;
  }

  end(endsMidLine: boolean): Listing[] {
    const { listings } = this.collector;
    const advice = 'Save the whole output of `lspci -tvnn` to a file, and open that.';
    const { count, line } = this.unplaced;
    if (count > 0) {
      const message = `Left out ${counted(count, 'function')} of the tree, for lack of the lines that give the bus. ${advice}`;
      (listings.findLast((listing) => listing.line! <= line) ?? listings[0])?.warnings.push({ message, line });
    }
    if (endsMidLine && this.forks.length > 0)
      this.listing?.warnings.push({ message: `The tree is cut off, so functions are missing. ${advice}` });
    listings.forEach((listing, index) => {
      doubtBridgelessRoots(listing);
      if (index > 0 && shapesDiffer(listings[index - 1]!, listing)) listing.isAnotherBoot = true;
    });
    return listings;
  }

  excuse(): string | undefined {
    if (this.unplaced.count > 0)
      return `This is part of an \`lspci -t\` tree, without the lines that give its bus numbers. ${NEXT_STEP}`;
    if (!this.sawRoot) return undefined;
    return 'This `lspci -t` tree is empty: lspci saw no PCI devices, as in some virtual machines and containers. Run `sudo lspci -nnvvvxxxx > pci.txt` on the host and open that file.';
  }

  /** Without its backslash, the last root's line looks like the start of a tree. */
  private isLastRoot(text: string): boolean {
    return this.forks.length === 1 && !!this.forks[0]!.place.isTop && /^\s*-\[/.test(text);
  }

  /** Recent releases draw each domain as a tree of its own, in rising order. */
  private startTree({ items: [first] }: TreeLine): Place {
    const goesOn = first?.kind === 'bus' && this.root !== undefined && first.domain > this.domain;
    if (!goesOn || this.forks.length > 0) this.boundary();
    this.linesInTree = 0;
    return { domain: 0, isTop: true };
  }

  private placeOf({ column, depth, isLast, isAligned }: NonNullable<TreeLine['branch']>, item: TreeItem): Place {
    // A paste often indents its first line differently from the rest.
    if (this.linesInTree === 1 && this.root && depth === this.forks.length - 1) {
      const shift = column - this.forks[depth]!.column;
      for (const fork of this.forks) fork.column += shift;
    }
    const index = isAligned ? this.forks.findIndex((fork) => fork.column === column) : depth;
    const fork = this.forks[index];
    const fits = fork && (item.kind === 'bus' ? fork.lastSlot < 0 : fork.lastSlot >= 0 && slotOf(item) > fork.lastSlot);
    if (!fits) {
      this.forks = isAligned ? this.forks.filter((each) => each.column < column) : this.forks.slice(0, depth);
      const place = { domain: this.domain, isTop: item.kind === 'bus' && depth === 0 && column < 8 };
      // A part of a tree may start at any root, and the lines under it pass the list of roots.
      if (place.isTop && !isLast && this.forks.length === 0) this.forks.push({ place, column, lastSlot: -1 });
      return place;
    }
    fork.lastSlot = slotOf(item);
    this.forks.length = isLast ? index : index + 1;
    return fork.place;
  }

  private walk(start: Place, { items, name, isCutOff }: TreeLine, number: number): void {
    let place = start;
    this.leaf = undefined;
    for (const item of items) {
      if (item.fork !== undefined) this.forks.push({ place, column: item.fork, lastSlot: slotOf(item) });
      if (item.kind === 'bus') {
        const { domain, bus } = item;
        if (place.isTop) [this.root, this.sawRoot] = [{ domain, bus }, true];
        this.domain = domain;
        place = { domain, bus, parent: place.domain === domain ? place.parent : undefined };
        continue;
      }
      const listed = this.list(item, place, number);
      if (listed && !item.isBridge && !isCutOff) this.name(listed, name, number);
      const { domain = place.domain, secondary } = item.buses ?? {};
      place = { domain, bus: secondary, parent: listed?.address };
    }
  }

  private list(item: TreeItem & { kind: 'function' }, place: Place, line: number): ListedFunction | undefined {
    const { domain, bus, parent } = place;
    if (bus === undefined) {
      if (this.unplaced.count++ === 0) this.unplaced.line = line;
      return undefined;
    }
    const config = ConfigSpace.unknown();
    const header = new WritableBlock(config);
    if (item.isBridge) header.hint(headerType.layout, HeaderLayout.bridge);
    if (item.buses) {
      header.learn(busNumbers.secondary, item.buses.secondary);
      header.learn(busNumbers.subordinate, item.buses.subordinate);
    }
    const address = { domain, bus, device: item.device, function: item.function };
    const listed = { address, parent, config, facts: {} };
    this.listing = this.collector.add(listed, line);
    const buses = (this.listing.buses ??= []);
    const isListed = buses.at(-1)?.domain === domain && buses.at(-1)?.bus === bus;
    if (this.root?.domain === domain && this.root.bus === bus && !isListed)
      buses.push({ domain, bus, isRoot: true, facts: {} });
    return listed;
  }

  private name(listed: ListedFunction, name: string, line: number): void {
    this.leaf = { listed, name, line };
    if (name === '') return;
    listed.facts = this.productIn(name);
  }

  private productIn(name: string): ListedFunction['facts'] {
    const product = parseProduct(detached(name.slice(0, MAX_NAME).replace(/\s+/g, ' ')), this.context.names);
    delete product.candidates;
    return product;
  }

  /** Takes the rest of a wrapped name, if the whole is a name that is known or ends in ids. */
  private finishesName(text: string, number: number): boolean {
    const { leaf } = this;
    if (leaf?.line !== number - 1 || text.length > MAX_NAME || /\b\w{4}:\w{4}\]?$/.test(leaf.name)) return false;
    if (/^\s*(?:\w+:)?\w\w:\w\w\.\d|: /.test(text)) return false;
    const whole = `${leaf.name} ${text.trim()}`.trim();
    const { deviceId, vendorId = 0, deviceName = '' } = this.productIn(whole);
    if (deviceId === undefined && this.context.names.devicesNamed(vendorId, deviceName).length === 0) return false;
    this.name(leaf.listed, whole, number);
    return true;
  }
}

/** Some releases miss the bridges outside domain 0, and draw every bus there as a root. */
function doubtBridgelessRoots({ functions, buses = [] }: Listing): void {
  const bridged = new Set(functions.filter(isBridge).map(({ address }) => address.domain));
  for (const bus of buses) if (bus.domain !== 0 && !bridged.has(bus.domain)) delete bus.isRoot;
}

/** A tree without names has only its shape to tell machines apart. With -s or -d it shows only a part of that. */
function shapesDiffer(a: Listing, b: Listing): boolean {
  const shapeOf = ({ functions }: Listing) =>
    new Map(functions.map((listed) => [addressKey(listed.address), busesOf(listed)?.secondary]));
  const [first, second] = [shapeOf(a), shapeOf(b)];
  const [small, large] = first.size < second.size ? [first, second] : [second, first];
  const seemUnfiltered = small.has(0) && large.has(0);
  return [...small].some(([key, secondary]) => (large.has(key) ? large.get(key) !== secondary : seemUnfiltered));
}

export const lspciTree: LineFormat = { open: (context) => new TreeReader(context) };
