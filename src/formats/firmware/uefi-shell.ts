/** The UEFI Shell's `pci` list, and the hex dump of `pci BUS DEVICE FUNCTION`, which `-i` only spells out. */
import type { Address } from '../../pci/address';
import { ConfigSpace } from '../../pci/config-space';
import type { Facts } from '../../pci/machine';
import { WritableBlock } from '../../registers/block';
import { classCode } from '../../registers/headers/common';
import { addressFrom, fromHex, FunctionCollector } from '../function-collector';
import { FunctionDump } from '../function-dump';
import type { ListedFunction } from '../listing';
import type { LineFormat, LineReader } from '../text/line-format';
import { detached } from '../text/lines';
import { learnShellClass } from './shell-classes';

const FORMAT = 'UEFI Shell pci';
const MAX_ENTRY_LENGTH = 400;
const LIST_ENTRY = /^([0-9A-F]{2,4})\s+([0-9A-F]{2})\s+([0-9A-F]{2})\s+([0-9A-F]{2})\s+==>(.*)/i;
const IDS = /Vendor (?:0x)?([0-9A-F]{4}) Device (?:0x)?([0-9A-F]{4})(?: Prog Interface ([0-9A-F]{1,2})\b)?/i;
const DUMP_HEADING = /^PCI Segment (\w{2,4}) Bus (\w\w) Device (\w\w) Func (\w\w)\b/;
const PROMPT = /^(?:Shell|(?:FS|BLK)\d+:[^>]{0,200})>/i;
const NO_PROTOCOL = /^pci: (?:Protocol - PciRootBridgeIo not found|Cannot find protocol interface)/;

const addressIn = (match: RegExpExecArray) =>
  addressFrom(fromHex(match[1]), fromHex(match[2]), fromHex(match[3]), fromHex(match[4]));

function readEntry(address: Address, text: string): ListedFunction {
  const config = ConfigSpace.unknown();
  const header = new WritableBlock(config);
  const ids = IDS.exec(text);
  const words = text.split(/\bVendor\b/)[0]!.trim();
  const facts: Facts = ids ? { vendorId: fromHex(ids[1]), deviceId: fromHex(ids[2]) } : {};
  if (ids?.[3]) header.learn(classCode.programmingInterface, fromHex(ids[3]));
  if (!learnShellClass(header, words) && words && !words.includes('UNDEFINED')) facts.className = detached(words);
  return { address, config, facts };
}

class ShellReader implements LineReader {
  private readonly lists: FunctionCollector;
  private readonly dumps: FunctionCollector;
  private entry: { address: Address; line: number; text: string } | undefined;
  private dump: FunctionDump | undefined;
  private hasNoProtocol = false;

  constructor(source: string) {
    this.lists = new FunctionCollector(source, FORMAT);
    this.dumps = new FunctionCollector(source, FORMAT);
  }

  line(line: string, number: number): boolean {
    const text = line.trimStart();
    if (text === '' || text.length > MAX_ENTRY_LENGTH) return false;
    if (this.dump && text[8] === ':' && this.dump.takeRow(text)) return true;
    const heading = LIST_ENTRY.exec(text) ?? DUMP_HEADING.exec(text);
    if (heading) {
      this.boundary();
      const address = addressIn(heading);
      if (address && heading[5] !== undefined) this.entry = { address, line: number, text: heading[5] };
      else if (address) this.dump = new FunctionDump(address, number);
      return address !== undefined;
    }
    this.hasNoProtocol ||= NO_PROTOCOL.test(text);
    if (PROMPT.test(text)) this.boundary();
    if (!this.entry) return false;
    const hasIds = /\bVendor\b/.test(this.entry.text);
    const goesOn = hasIds
      ? /^(?:Device|Prog|Interface|\w{1,4}(?: Device| Prog|$))/
      : /^(?:Vendor\b|[A-Za-z][\w/ -]{0,40}$)/;
    if (goesOn.test(text) && this.entry.text.length < MAX_ENTRY_LENGTH && !IDS.exec(this.entry.text)?.[3]) {
      this.entry.text += ` ${text}`;
      return true;
    }
    return false;
  }

  boundary(): void {
    const { entry } = this;
    if (entry) this.lists.add(readEntry(entry.address, entry.text.replace(/\s+/g, ' ')), entry.line);
    this.dump?.addTo(this.dumps);
    this.entry = this.dump = undefined;
  }

  end() {
    this.boundary();
    return [...this.lists.listings, ...this.dumps.listings];
  }

  excuse(): string | undefined {
    return this.hasNoProtocol
      ? 'The UEFI Shell found no PCI root bridge, so this lists no functions. Run `connect -r` and then `pci` again; if it says the same, this firmware has no PCI support.'
      : undefined;
  }
}

export const uefiShell: LineFormat = { isAmongOtherText: true, open: ({ source }) => new ShellReader(source) };
