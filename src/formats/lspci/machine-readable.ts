/** `lspci -m` and `-mm`, with a line of quoted fields for each function, and `-vm` and `-vmm`, with a line for each field. */
import type { Address } from '../../pci/address';
import { ConfigSpace } from '../../pci/config-space';
import { InputError } from '../../pci/problems';
import { WritableBlock } from '../../registers/block';
import { HeaderLayout, headerType } from '../../registers/headers/common';
import { busNumbers } from '../../registers/headers/shared';
import { isBridge } from '../../registers/identity';
import { FunctionCollector } from '../function-collector';
import type { ListedFunction, Listing } from '../listing';
import type { LineFormat, LineReader, ReaderContext } from '../text/line-format';
import { matchHeading, type HeadingStart } from './heading';
import { readRecord, RECORD_TAGS, type FunctionRecord, type RecordTag } from './record';

const MAX_RECORD_LINE = 2000;
const TAGGED = new RegExp(`^\\s*(Slot|${RECORD_TAGS.join('|')}):(?:\\s+(.*))?$`);
const QUOTED_TAGS = ['Class', 'Vendor', 'Device', 'SVendor', 'SDevice'] as const;
// A single -m does not escape quotes within a name, so a field ends only at a quote before a space.
const QUOTED_FIELD = /\s*(?:"(.*?)(?<!\\)"(?=\s+["-]|$)|-([rp])([0-9a-f]{2})(?=\s|$))/gy;

interface OpenRecord {
  heading: HeadingStart;
  line: number;
  lastLine: number;
  fields: FunctionRecord;
  /** The text of a quoted line so far. Absent in the tagged form. */
  quoted?: string;
  lastTag?: RecordTag;
}

function quotedFields(text: string): FunctionRecord {
  const fields: FunctionRecord = {};
  let count = 0;
  for (const [, value, option, byte] of text.matchAll(QUOTED_FIELD)) {
    const tag = option ? (option === 'r' ? 'Rev' : 'ProgIf') : QUOTED_TAGS[count++];
    if (tag) fields[tag] = byte ?? value!.replace(/\\(["\\])/g, '$1');
  }
  return fields;
}

class MachineReadableReader implements LineReader {
  private readonly collector: FunctionCollector;
  private open: OpenRecord | undefined;
  /** The functions of the open listing by address, for the paths of -PP. */
  private listed = new Map<string, ListedFunction>();
  private endsWithBlank = false;

  constructor(private readonly context: ReaderContext) {
    this.collector = new FunctionCollector(context.source, 'lspci -m');
  }

  line(text: string, number: number): boolean {
    if (text === '') {
      this.endsWithBlank = true;
      return false;
    }
    if (text.length > MAX_RECORD_LINE) return false;
    const plain = text.replace(/[“”]/g, '"');
    const [, tag, value = ''] = TAGGED.exec(text) ?? [];
    const isSlot = tag === 'Slot' || tag === 'Device';
    const heading = isSlot ? matchHeading(value) : plain.includes('"') ? matchHeading(plain) : undefined;
    if (heading && (isSlot ? heading.description === '' : heading.description.startsWith('"'))) {
      this.close();
      const quoted = isSlot ? undefined : heading.description;
      this.open = { heading, line: number, lastLine: number, quoted, fields: quotedFields(quoted ?? '') };
    } else if (!this.open || !this.continues(this.open, plain, tag, value, number)) return false;
    this.open.lastLine = number;
    this.endsWithBlank = false;
    return true;
  }

  boundary(): void {
    this.close();
    this.collector.boundary();
  }

  end(endsMidLine: boolean): Listing[] {
    const { open } = this;
    const isCutOff = endsMidLine && open?.quoted !== undefined && open.fields.SDevice === undefined;
    this.close();
    if (isCutOff) {
      const message = 'The text is cut off, and functions may be missing. Save the output to a file, and open that.';
      this.collector.listings.at(-1)?.warnings.push({ message, line: open.line });
    }
    return this.collector.listings;
  }

  private continues(open: OpenRecord, text: string, tag: string | undefined, value: string, number: number): boolean {
    const { fields, lastTag } = open;
    const isNext = number === open.lastLine + 1;
    if (open.quoted !== undefined) {
      if (!isNext || fields.SDevice !== undefined || open.quoted.length > MAX_RECORD_LINE || matchHeading(text))
        return false;
      open.fields = quotedFields((open.quoted += ` ${text.trim()}`));
      return true;
    }
    if (tag === undefined) {
      // Only a name is long enough to be wrapped.
      const before = lastTag && /Vendor|Device/.test(lastTag) ? fields[lastTag]! : '';
      const isWrapped =
        isNext && before.length + text.search(/\s|$/) >= 55 && !/:\s|\[\w{4}\]\n/.test(`${before}\n${text}`);
      if (!isWrapped || !lastTag || before.length > MAX_RECORD_LINE) return false;
      fields[lastTag] = `${before} ${text.trim()}`;
      return true;
    }
    const known = RECORD_TAGS.find((each) => each === tag);
    // A record whose first line is missing must not add to the one before it.
    const isLater = known && (!lastTag || RECORD_TAGS.indexOf(known) > RECORD_TAGS.indexOf(lastTag));
    const isRepeat = known === 'Module' && lastTag === known && fields.Module!.length < MAX_RECORD_LINE;
    if (!known || number > open.lastLine + 2 || !(isLater || isRepeat)) {
      this.close();
      return false;
    }
    fields[known] = isRepeat ? `${fields.Module}, ${value}` : value;
    open.lastTag = known;
    return true;
  }

  private close(): void {
    const { open } = this;
    this.open = undefined;
    if (!open) return;
    const { heading, fields, line } = open;
    const path = heading.path.map(({ bus, ...slot }): Address => {
      if (bus === undefined)
        throw new InputError(`Line ${line} is from \`lspci -P\`, which leaves out bus numbers. Use \`-PP\`.`);
      return { ...slot, domain: heading.domain, bus };
    });
    // grep drops the blank line after a record along with the fields that it was not asked for.
    const isWhole =
      open.quoted === undefined
        ? this.endsWithBlank && !!fields.Class && !!fields.Vendor && !!fields.Device
        : fields.SVendor !== undefined;
    const listed = { ...readRecord(path.at(-1)!, fields, isWhole, this.context.names), parent: path.at(-2) };
    const listing = this.collector.add(listed, line);
    if (listing.functions.length === 1) this.listed = new Map();
    this.listed.set(JSON.stringify(listed.address), listed);
    path.slice(0, -1).forEach((address, depth) => {
      const key = JSON.stringify(address);
      let bridge = this.listed.get(key);
      if (!bridge) {
        bridge = { address, parent: path[depth - 1], config: ConfigSpace.unknown(), facts: {} };
        this.collector.addStandIn(bridge);
        this.listed.set(key, bridge);
      }
      const header = new WritableBlock(bridge.config);
      if (!isBridge(bridge)) header.hint(headerType.layout, HeaderLayout.bridge);
      // Virtual functions can sit on buses past the secondary one, and come after those that are on it.
      header.learn(busNumbers.secondary, path[depth + 1]!.bus);
    });
  }
}

export const lspciMachineReadable: LineFormat = { open: (context) => new MachineReadableReader(context) };
