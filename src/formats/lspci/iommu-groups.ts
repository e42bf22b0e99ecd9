/** What shell loops, `find` and Proxmox print of /sys/kernel/iommu_groups. */
import { parseAddress, type Address } from '../../pci/address';
import { FunctionCollector } from '../function-collector';
import type { ListedFunction, Listing } from '../listing';
import { ConfigSpace } from '../../pci/config-space';
import type { LineFormat, LineReader, ReaderContext } from '../text/line-format';
import { detached } from '../text/lines';
import { readFunctionBlock } from './function-block';
import { ATTRIBUTE_START } from './header-text';
import { matchHeading, parseDescription } from './heading';
import { isTableRule, ProxmoxTable } from './proxmox-table';
import { readRecord, type FunctionRecord } from './record';

const MAX_GROUP_LINE = 2000;
const MAX_DETAIL_LINES = 3000;
const GROUP =
  /^[\s*#=-]{0,40}(?:(?:IOMMU|[Ii]ommu)[ _][Gg](?:roup|ROUP)(?::(?=\s+\d+\s+\S))?|Group(?::(?=\s))?)\s+#?(\d{1,9})\b\s*[:=-]*/;
/** Reset marks, and the ids that some scripts move to the front. */
const MARKS =
  /^\s*(?:[-*] )?(?:\[(?:R|RESET|NORES)\]\s*)?(?:\[([0-9a-f]{4}):([0-9a-f]{4})\]\s*)?(?:\[(?:R|RESET)\]\s*)?/;
const ADDRESS = '[0-9a-f]{4,8}:[0-9a-f]{2}:[0-9a-f]{2}\\.[0-7]';
const LS_COLUMNS = '^\\s*(?:l[rwx-]{9}[^/]{0,100})?';
const GROUP_PATH = new RegExp(
  `${LS_COLUMNS}/sys/kernel/iommu_groups/+(?<group>\\d{1,9})/devices/(?<at>${ADDRESS})(?: ->|$)`,
);
/** `ls` heads each folder's names like this, and so do some loops. */
const GROUP_FOLDER = /^\/sys\/kernel\/iommu_groups\/+(\d{1,9})(?:\/devices)?\/?:?$/;
const ADDRESSES = new RegExp(`^\\s*(?:${ADDRESS}\\s+)+${ADDRESS}$`);
const GROUP_LINK = new RegExp(`${LS_COLUMNS}/sys/\\S*/(?<at>${ADDRESS})/iommu_group -> \\S*/(?<group>\\d{1,9})/?$`);
const DETAIL = new RegExp(`^\\s*(?:${ATTRIBUTE_START}|Kernel (?:driver in use|modules):)`);
const ATTACHED_DEVICE = /^\s*(?:USB:|Bus \d{3} Device \d{3}|\[\d+:\d+:\d+:\d+\])/;

interface Member {
  address: Address;
  group: number;
  line: number;
  lastLine: number;
  width: number;
  description: string;
  ids?: [string, string];
  details: string[];
}

interface OpenGroup {
  number: number;
  /** Whether its members' lines are set off from the margin. Unknown until the first has come. */
  isIndented?: boolean;
  lastLine: number;
}

class IommuGroupReader implements LineReader {
  private readonly collector: FunctionCollector;
  private readonly table = new ProxmoxTable();
  private readonly mayWrapFlags: boolean;
  private group: OpenGroup | undefined;
  private member: Member | undefined;
  private lastTableLine = -2;

  constructor(private readonly context: ReaderContext) {
    this.collector = new FunctionCollector(context.source, 'IOMMU group list');
    this.mayWrapFlags = context.sample.includes('Flags: ');
  }

  line(text: string, number: number): boolean {
    if (text === '' || text.length > MAX_GROUP_LINE) return false;
    if (this.takesGroup(text, number) || this.takesPath(text, number) || this.takesTable(text, number)) return true;
    const { group } = this;
    if (!group) return false;
    const members = ADDRESSES.test(text) ? text.trim().split(/\s+/) : [text];
    if (
      members.every((member) => this.takesMember(group, member, number)) ||
      this.takesDetail(text, number) ||
      ATTACHED_DEVICE.test(text)
    ) {
      group.lastLine = number;
      return true;
    }
    return false;
  }

  boundary(): void {
    this.close();
    this.group = undefined;
    this.collector.boundary();
  }

  end(): Listing[] {
    this.close();
    return this.collector.listings;
  }

  private takesGroup(text: string, number: number): boolean {
    const match = GROUP.exec(text) ?? GROUP_FOLDER.exec(text);
    // `lspci -v` ends its Flags line with these words, and a mailer may wrap it just before them.
    if (!match || (this.mayWrapFlags && /^IOMMU group \d+$/.test(text))) return false;
    const group: OpenGroup = { number: Number(match[1]), lastLine: number };
    const rest = text.slice(match[0].length);
    if (/\w/.test(rest) && !/^\s*\(.*\):?$/.test(rest) && !this.takesMember(group, ` ${rest}`, number)) return false;
    if (this.member?.line === number) this.member.width = text.length;
    else this.close();
    this.group = group;
    return true;
  }

  private takesMember(group: OpenGroup, text: string, number: number): boolean {
    const [marks, vendor, device] = MARKS.exec(text)!;
    const heading = matchHeading(text.slice(marks.length));
    const hop = heading?.path.at(-1);
    if (!heading || hop?.bus === undefined) return false;
    const address = { ...hop, domain: heading.domain, bus: hop.bus };
    this.close();
    // Plain lspci output after the list must not join its last group.
    const isIndented = marks !== '';
    const gap = number - group.lastLine;
    const isApart = gap > (group.isIndented === false ? 2 : 4) || (group.isIndented && !isIndented);
    if (isApart || (group.lastLine !== number && group.isIndented !== undefined && this.collector.has(address))) {
      this.group = undefined;
      return false;
    }
    group.isIndented ??= isIndented;
    this.member = {
      address,
      group: group.number,
      line: number,
      lastLine: number,
      width: text.length,
      description: heading.description,
      ids: vendor ? [vendor, device!] : undefined,
      details: [],
    };
    return true;
  }

  /** The lines that -k and -v add, and the rest of a wrapped line. */
  private takesDetail(text: string, number: number): boolean {
    const { member } = this;
    if (!member || number > member.lastLine + 2 || member.details.length >= MAX_DETAIL_LINES) return false;
    if (ATTACHED_DEVICE.test(text)) return false;
    const isNext = number === member.lastLine + 1;
    const trimmed = text.trim();
    const driver = /^Driver: *(\S+)$/.exec(trimmed)?.[1];
    if (driver) member.details.push(`Kernel driver in use: ${driver}`);
    else if (DETAIL.test(text) || (isNext && member.details.length > 0 && text !== trimmed))
      member.details.push(detached(trimmed));
    else {
      const isFinished = /(?:\(rev \w\w\)|\[\w{4}:\w{4}\])$/.test(member.description) && !trimmed.startsWith('(');
      const isWrapped = isNext && member.width + trimmed.search(/\s|$/) >= 60 && !member.ids && !isFinished;
      if (!isWrapped || member.details.length > 0 || member.description.length > MAX_GROUP_LINE) return false;
      member.description += ` ${trimmed}`;
      member.width = text.length;
    }
    member.lastLine = number;
    return true;
  }

  private takesPath(text: string, number: number): boolean {
    const found = text.includes('iommu_group') ? (GROUP_PATH.exec(text) ?? GROUP_LINK.exec(text))?.groups : undefined;
    const address = found && parseAddress(found.at!);
    if (address) this.addRecord(address, { IOMMUGroup: found.group }, number);
    return address !== undefined;
  }

  private takesTable(text: string, number: number): boolean {
    const row = this.table.row(text);
    if (row) this.addRecord(row.address, row.fields, number);
    const isRule =
      isTableRule(text) && (number === this.lastTableLine + 1 || this.context.sample.includes('iommugroup'));
    if (!row && !isRule && !this.table.takesHeading(text)) return false;
    this.lastTableLine = number;
    return true;
  }

  private addRecord(address: Address, fields: FunctionRecord, line: number): void {
    this.close();
    this.collector.add(readRecord(address, fields, false, this.context.names), line);
  }

  private close(): void {
    const { member } = this;
    if (!member) return;
    this.member = undefined;
    const listed = this.functionOf(member);
    listed.facts.iommuGroup = member.group;
    this.collector.add(listed, member.line);
  }

  private functionOf({ address, description: text, ids, details }: Member): ListedFunction {
    const { names } = this.context;
    const isInColumns = ids !== undefined && !/^[^:]*\S: /.test(text.split(/\s{2}/)[0]!);
    if (isInColumns) {
      const [Class, name] = this.classAndName(text);
      const Device = `${/^Device \w{4}$/.test(name) ? '' : name} [${ids[1]}]`;
      return readRecord(address, { Class, Vendor: ids[0], Device }, false, names);
    }
    const config = ConfigSpace.unknown();
    const whole = ids ? text.replace(/(?= \(rev \w\w\)|$)/, ` [${ids.join(':')}]`) : text;
    const description = parseDescription(detached(whole), names);
    const facts = readFunctionBlock({ description, lines: details, config, isFollowed: false }, names);
    return { address, config, facts };
  }

  /** Where the spaces between the columns are lost, the longest class name that fits ends the first. */
  private classAndName(text: string): [string, string] {
    const columns = text.split(/\s{2,}|\t/);
    if (columns.length > 1) return [columns[0]!, columns.slice(1).join(' ')];
    const words = text.split(' ');
    for (let count = Math.min(words.length, 8); count > 0; count--) {
      const className = words.slice(0, count).join(' ');
      if (this.context.names.classesNamed(className).length > 0) return [className, words.slice(count).join(' ')];
    }
    return ['', ''];
  }
}

export const iommuGroups: LineFormat = { open: (context) => new IommuGroupReader(context) };
