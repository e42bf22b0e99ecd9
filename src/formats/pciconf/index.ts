/** FreeBSD's `pciconf -l`, with any of -v, -b, -B, -c, -e and -V: splits it into functions. */
import type { Address } from '../../pci/address';
import { addressFrom, FunctionCollector } from '../function-collector';
import type { LineFormat, LineReader } from '../text/line-format';
import { detached } from '../text/lines';
import { readPciconfFunction } from './function-text';

const MAX_LINE = 600;
const MAX_LINES_PER_FUNCTION = 1200;
/** Before FreeBSD 7 a selector has no domain. Some collectors lose the line end before the driver's name. */
const SELECTOR =
  /([a-z][\w-]{0,30})@pci(?:(\d{1,10}):)?(\d{1,3}):(\d{1,3}):(\d{1,3}):(?=\s+(?:class=|[0-9a-f]{6}\s)|$)/;
const STATEMENT =
  /^(?:(?:vendor|device|class|subclass|bus range|decode)\s+= |(?:iov bar|bar|window)\s*\[|e?cap [0-9a-f]{2,4}\[|VPD (?:ident|r[ow] )|(?:PCI|PCI-e) errors =|(?:Fatal|Non-fatal|Corrected) =)/;
/** What follows a capability's first line, or a line that a mailer wrapped. */
const CONTINUATION =
  /^(?:(?:class|card|chip|rev|hdr|(?:sub)?(?:vendor|device))=0x|link x|max (?:read|data) |slot \d|Table in map|features:|\d+ VFs |First VF |VF Device|Page Sizes:|(?:size \d+, |\d+, )?(?:en|dis)abled\b|size \d|speed \d|ASPM |ARI |ClockPM |x\d+\(|[^']*'$)/;

/** The rest of a wrapped line starts at the margin. Other programs' lines have a colon, or follow a short one. */
const WRAPPED_END = /^[\w(=][\w ,.()[\]/=-]{0,70}$/;
const NARROWEST_WRAP = 60;

class PciconfReader implements LineReader {
  private readonly collector: FunctionCollector;
  private lastWidth = 0;
  private open: { address: Address; driver: string; line: number; lines: string[] } | undefined;

  constructor(source: string) {
    this.collector = new FunctionCollector(source, 'pciconf');
  }

  line(line: string, number: number): boolean {
    const mayBeWrapped = this.lastWidth + line.search(/\s|$/) >= NARROWEST_WRAP && WRAPPED_END.test(line);
    this.lastWidth = line.length;
    if (line === '' || line.length > MAX_LINE) return false;
    const selector = line.includes('@pci') ? SELECTOR.exec(line) : null;
    if (selector) return this.start(selector, line, number);
    const text = line.trimStart();
    if (/^drv\s+selector\s+class/.test(text)) return true;
    const lines = this.open?.lines;
    if (!lines || lines.length > MAX_LINES_PER_FUNCTION) return false;
    if (STATEMENT.test(text)) lines.push(text);
    else if ((mayBeWrapped || CONTINUATION.test(text) || /^ {12}/.test(line)) && lines.at(-1)!.length < 4 * MAX_LINE)
      lines.push(`${lines.pop()} ${text}`);
    else return false;
    return true;
  }

  boundary(): void {
    this.close(false);
  }

  end() {
    this.close(false);
    return this.collector.listings;
  }

  private start(selector: RegExpExecArray, line: string, number: number): boolean {
    const [whole, unit, domain = '0', bus, device, fn] = selector;
    const before = line.slice(0, selector.index).trim();
    if (STATEMENT.test(before)) this.open?.lines.push(before);
    this.close(true);
    const address = addressFrom(Number(domain), Number(bus), Number(device), Number(fn));
    const lines = [line.slice(selector.index + whole.length)];
    this.open = address && { address, driver: detached(unit!.replace(/\d+$/, '')), line: number, lines };
    return address !== undefined;
  }

  private close(isFollowed: boolean): void {
    if (!this.open) return;
    const { address, driver, line, lines } = this.open;
    this.open = undefined;
    const statements = lines.map((text) => detached(text.trim().replace(/\s+/g, ' ')));
    const { config, facts } = readPciconfFunction(statements, isFollowed);
    if (driver !== 'none') facts.driver = driver;
    this.collector.add({ address, config, facts }, line);
  }
}

export const pciconf: LineFormat = { open: ({ source }) => new PciconfReader(source) };
