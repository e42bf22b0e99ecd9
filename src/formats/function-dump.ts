/** The bytes that a program other than lspci dumps for one function. */
import { shortAddress, type Address } from '../pci/address';
import { ConfigSpace, EXTENDED_SIZE, HEADER_SIZE, STANDARD_SIZE } from '../pci/config-space';
import { prefixedHex } from '../pci/numbers';
import { fromHex, type FunctionCollector } from './function-collector';

const ROW_LENGTH = 16;
const WHOLE_SIZES = [HEADER_SIZE, STANDARD_SIZE, EXTENDED_SIZE];
/** The UEFI Shell puts a dash in the middle of a row, and the same bytes as characters after it. */
const ROW = /^([0-9a-f]{1,7}0):?((?:(?:\s{1,8}|-)[0-9a-f]{2}){16})(?:$|\s+(?![0-9a-f]{2}(?:\s|$))\S)/i;

export class FunctionDump {
  readonly config = ConfigSpace.unknown();
  private end = 0;
  private firstHole: number | undefined;
  private hasRestarted = false;

  constructor(
    private readonly address: Address,
    private readonly line: number,
  ) {}

  /** Takes the trimmed line if it is a whole row. In a short one, any byte may be the missing one. */
  takeRow(text: string): boolean {
    const match = ROW.exec(text);
    if (!match) return false;
    const offset = fromHex(match[1]);
    const pairs = match[2]!.match(/\w\w/g)!;
    for (let at = 0; at < ROW_LENGTH; at++) this.put(offset + at, fromHex(pairs[at]));
    return true;
  }

  /** Bytes after the offsets go back are a repeat, or another function's whose heading is lost. */
  put(offset: number, byte: number): void {
    this.hasRestarted ||= offset < this.end || offset >= EXTENDED_SIZE;
    if (this.hasRestarted) return;
    if (offset > this.end) this.firstHole ??= this.end;
    this.config.write(offset, 1, byte);
    this.end = offset + 1;
  }

  /** An address where nothing answers reads as all ones, and is left out. */
  addTo(collector: FunctionCollector): void {
    const { address, config } = this;
    if (config.bytes.subarray(0, ROW_LENGTH).every((byte) => byte === 0xff)) return;
    const damage = this.damage();
    const whole = config.isKnown() ? ConfigSpace.of(config.bytes) : config;
    const warning = damage && `The hex dump of ${shortAddress(address)} ${damage}.`;
    collector.add({ address, config: whole, facts: {} }, this.line, warning);
  }

  private damage(): string | undefined {
    if (this.firstHole !== undefined)
      return `has rows missing or damaged, first at ${prefixedHex(this.firstHole)}; those bytes are unknown`;
    if (this.end === 0) return 'has no rows that can be read';
    if (WHOLE_SIZES.includes(this.end)) return undefined;
    return `is cut off at ${prefixedHex(this.end)}; the bytes after that are unknown`;
  }
}
