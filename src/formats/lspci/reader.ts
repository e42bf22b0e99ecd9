/** Splits lspci output into functions, and those into listings: a new one starts where an address comes again. */
import { addressKey, shortAddress, type Address } from '../../pci/address';
import { ConfigSpace } from '../../pci/config-space';
import { MAX_FUNCTIONS, tooManyFunctions } from '../../pci/limits';
import type { NameTable } from '../../pci/name-table';
import { counted } from '../../pci/numbers';
import { remembering } from '../../pci/remembering';
import { WritableBlock } from '../../registers/block';
import { headerType, HeaderLayout } from '../../registers/headers/common';
import { busNumbers } from '../../registers/headers/shared';
import { busesOf, isBridge } from '../../registers/identity';
import { MAX_LISTED_FUNCTIONS } from '../function-collector';
import type { ListedFunction, Listing } from '../listing';
import type { LineReader } from '../text/line-format';
import { detached } from '../text/lines';
import type { RowCursor } from '../text/row-bytes';
import { MIN_FLATTENED_LENGTH, unflattened } from './flattened';
import { OMISSION, readFunctionBlock } from './function-block';
import { ATTRIBUTE_START } from './header-text';
import { matchHeading, parseDescription, type HeadingStart } from './heading';
import { HexRows } from './hex-rows';

const ATTRIBUTE = new RegExp(`^(?:${ATTRIBUTE_START}|Lnk(?:Cap|Sta):)`);
const TABBED_ATTRIBUTE = new RegExp(`^\\t(?:${ATTRIBUTE_START})`);
const ROW_OR_HEADING = /^(?:..?0: |(?:[0-9a-f]{4,8}:)?[0-9a-f]{2}:[01][0-9a-f]\.[0-7] \w[^:"]{1,69}: )/;
const HEADING_END = /(?:\((?:rev|prog-if) [^(]*\)|\[\w{4}:\w{4}\])$/;
const NO_BUS_NUMBERS = '`lspci -P` leaves out bus numbers. Use `-PP`, or add `-v`.';
/** Far more than the 4 KiB of a function can print as. */
const MAX_LINES_PER_FUNCTION = 3000;
const MAX_TEXT_LINE = 2000;

interface OpenFunction extends HeadingStart {
  line: number;
  /** The length of the heading's last line, which tells whether a mailer may have wrapped it. */
  headingWidth: number;
  lines: string[];
  isIndented: boolean;
  isDoubleSpaced: boolean;
  /** A mark such as "[...]" follows the heading. */
  isAbridged: boolean;
}

export class LspciReader implements LineReader {
  private readonly listings: Listing[] = [];
  private listed = new Map<number, ListedFunction>();
  private open: OpenFunction | undefined;
  private readonly rows = new HexRows();
  private blankLines = 0;
  private total = 0;
  private lastKey = -1;
  private afterBoundary = true;
  private readonly unplaced = { count: 0, line: 0 };
  private readonly describe = remembering((text) => parseDescription(detached(text), this.names));

  constructor(
    private readonly source: string,
    private readonly names: NameTable,
    /** Takes back a line that looked like a heading, and was not one. */
    private readonly reject: (number: number) => void,
  ) {}

  /** The line goes on with the listing so plainly that no other format need be asked. */
  expects(text: string): boolean {
    if (!this.open) return false;
    if (text[0] === '\t') return this.blankLines === 0 && (this.open.lines.length > 0 || TABBED_ATTRIBUTE.test(text));
    return ROW_OR_HEADING.test(text);
  }

  /** Takes the open function's next rows as `line` would, and returns their count. */
  takeRows(cursor: RowCursor): number {
    const count = this.open ? this.rows.takeRun(cursor) : 0;
    if (count > 0) this.blankLines = 0;
    return count;
  }

  /** Whether the line is lspci output. */
  line(text: string, number: number): boolean {
    if (text === '') {
      this.blankLines++;
      return true;
    }
    if (this.open && this.rows.take(text)) {
      this.blankLines = 0;
      return true;
    }
    const parts = text.length >= MIN_FLATTENED_LENGTH && unflattened(text);
    if (parts) return parts.filter((part) => this.line(part, number)).length > 0;
    const blankLines = this.blankLines;
    this.blankLines = 0;
    if (text.length > MAX_TEXT_LINE) return false;
    const heading = matchHeading(text);
    if (heading) {
      this.close(this.open !== undefined && keyOf(heading) >= keyOf(this.open) && !samePlace(heading, this.open));
      this.open = {
        domain: heading.domain,
        path: heading.path,
        description: heading.description,
        line: number,
        headingWidth: text.length,
        lines: [],
        isIndented: false,
        isDoubleSpaced: false,
        isAbridged: false,
      };
      return true;
    }
    if (this.open && this.continues(this.open, text, blankLines)) return true;
    this.close(false);
    return false;
  }

  boundary(): void {
    this.close(false);
    this.afterBoundary = true;
  }

  end(endsMidLine: boolean): Listing[] {
    const { open } = this;
    const last = this.close(false);
    if (endsMidLine && open && last?.facts.unreadLines?.includes(open.lines.at(-1)!)) {
      this.warn(
        `The text seems cut off inside ${shortAddress(last.address)}, and functions after it may be missing. Save the output to a file, and open that.`,
        open.line,
      );
    }
    const { count, line } = this.unplaced;
    if (count > 0) this.warn(`Left out ${counted(count, 'function')}. ${NO_BUS_NUMBERS}`, line);
    return this.listings;
  }

  excuse(): string | undefined {
    return this.unplaced.count > 0 ? NO_BUS_NUMBERS : undefined;
  }

  private continues(open: OpenFunction, text: string, blankLines: number): boolean {
    const trimmed = text.trimStart();
    const isIndented = trimmed !== text;
    const isAttribute = ATTRIBUTE.test(trimmed);
    if (!this.rows.isEmpty && !isAttribute) return false;
    if (open.lines.length === 0 && !isAttribute) {
      if (trimmed.length < 30 && OMISSION.test(trimmed)) return (open.isAbridged = true);
      // Past its class a heading has no more labels, so a line with one is some other command's.
      const hasLabel = open.description.includes(': ') && trimmed.includes(': ');
      // Text that was wrapped twice has short lines too.
      const isFull =
        open.headingWidth + trimmed.search(/\s|$/) >= 60 ||
        HEADING_END.test(trimmed) ||
        /\([^)]*$/.test(open.description);
      const mayBeWrapped = blankLines === 0 && !hasLabel && !open.isAbridged && isFull;
      const seemsFinished = HEADING_END.test(open.description) && !trimmed.startsWith('(');
      if (mayBeWrapped && !seemsFinished) {
        open.description += ` ${trimmed}`;
        open.headingWidth = text.length;
        return true;
      }
      if (!isIndented || (open.isAbridged && blankLines > 0)) return false;
    }
    if (open.lines.length === 0) {
      open.isIndented = isIndented;
      open.isDoubleSpaced = blankLines > 0;
    }
    // lspci ends a function with a blank line, but people put them in too.
    const ended = blankLines > (open.isDoubleSpaced ? 1 : 0);
    if (
      ended &&
      !(open.isIndented
        ? isIndented && !startsAgain(open.lines, trimmed)
        : /^(?:Capabilities|Kernel [\w ]+):/.test(trimmed))
    )
      return false;
    return open.lines.length < MAX_LINES_PER_FUNCTION && open.lines.push(detached(trimmed)) > 0;
  }

  private close(isFollowed: boolean): ListedFunction | undefined {
    const { open } = this;
    if (!open) return undefined;
    this.open = undefined;
    const hasRows = !this.rows.isEmpty;
    const { config, damage } = this.rows.finish();
    const description = this.describe(open.description);
    if (!description && !hasRows && !open.lines.some((line) => ATTRIBUTE.test(line))) {
      this.reject(open.line);
      return undefined;
    }
    if (++this.total > MAX_LISTED_FUNCTIONS || this.listed.size > MAX_FUNCTIONS) throw tooManyFunctions();

    const path = this.resolve(open);
    if (!path) {
      if (this.unplaced.count++ === 0) this.unplaced.line = open.line;
      return undefined;
    }
    const { lines, isAbridged } = open;
    const facts = readFunctionBlock(
      { description, lines, config, isAbridged, isFollowed: isFollowed || hasRows },
      this.names,
    );
    const listed = this.add(open, path, config, facts);
    if (damage) this.warn(`The hex dump of ${shortAddress(listed.address)} ${damage}.`, open.line);
    return listed;
  }

  private add(
    open: OpenFunction,
    path: Address[],
    config: ConfigSpace,
    facts: ListedFunction['facts'],
  ): ListedFunction {
    const address = path.at(-1)!;
    const key = addressKey(address);
    const earlier = this.listed.get(key);
    const isStandIn = earlier !== undefined && standIns.has(earlier);
    if (this.afterBoundary || (earlier && !isStandIn) || (path.length === 1 && key < this.lastKey)) {
      this.listings.push({ source: this.source, format: 'lspci', line: open.line, functions: [], warnings: [] });
      this.listed = new Map();
    }
    this.afterBoundary = false;
    if (path.length === 1) this.lastKey = key;

    for (let depth = 0; depth < path.length - 1; depth++) {
      const bridge = path[depth]!;
      const above = this.listed.get(addressKey(bridge)) ?? this.list(standIn(bridge, path[depth - 1]));
      const header = new WritableBlock(above.config);
      if (!isBridge(above)) header.hint(headerType.layout, HeaderLayout.bridge);
      header.learn(busNumbers.secondary, path[depth + 1]!.bus);
    }
    return this.list({ address, config, facts, parent: path.at(-2) });
  }

  /** A listing may hold an address twice, as a stand-in and then in full; merging joins the two. */
  private list(listed: ListedFunction): ListedFunction {
    this.listed.set(addressKey(listed.address), listed);
    this.listings.at(-1)!.functions.push(listed);
    return listed;
  }

  /** The address of each hop. A single -P leaves out the buses, which the bridges' own lines may give. */
  private resolve({ domain, path }: OpenFunction): Address[] | undefined {
    const first = path[0]!;
    if (path.length === 1) return [{ domain, bus: first.bus!, device: first.device, function: first.function }];
    const addresses: Address[] = [];
    for (const hop of path) {
      const above = addresses.at(-1) && this.listed.get(addressKey(addresses.at(-1)!));
      const bus = hop.bus ?? (above && busesOf(above)?.secondary);
      if (bus === undefined) return undefined;
      addresses.push({ domain, bus, device: hop.device, function: hop.function });
    }
    return addresses;
  }

  private warn(message: string, line: number): void {
    this.listings.at(-1)?.warnings.push({ message, line });
  }
}

/** Whether the line is among the first of some other function, whose heading is missing. */
function startsAgain(lines: readonly string[], text: string): boolean {
  if (text.startsWith('Subsystem: ')) return true;
  return (
    /^(?:Control|Flags): /.test(text) && !lines.every((line) => /^(?:Subsystem|DeviceName|Physical Slot): /.test(line))
  );
}

function keyOf({ domain, path }: HeadingStart): number {
  const { bus = 0xff, device, function: number } = path.at(-1)!;
  return addressKey({ domain, bus, device, function: number });
}

const samePlace = (a: HeadingStart, b: HeadingStart) =>
  keyOf(a) === keyOf(b) && JSON.stringify(a.path) === JSON.stringify(b.path);

const standIns = new WeakSet<ListedFunction>();

/** A bridge that the input names only in another function's path. */
function standIn(address: Address, parent: Address | undefined): ListedFunction {
  const listed = { address, parent, config: ConfigSpace.unknown(), facts: {} };
  standIns.add(listed);
  return listed;
}
