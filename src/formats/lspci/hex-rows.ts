import { ConfigSpace, EXTENDED_SIZE } from '../../pci/config-space';
import { prefixedHex } from '../../pci/numbers';
import { Block } from '../../registers/block';
import { HeaderLayout, headerType } from '../../registers/headers/common';
import type { RowCursor, RowTarget } from '../text/row-bytes';

const ROW = 16;
const WHOLE_SIZES = [0x40, 0x100, EXTENDED_SIZE];
/** What `lspci -x` prints of a CardBus bridge, whose header is longer than the others. */
const CARDBUS_SIZE = 0x80;

const DIGIT = new Int8Array(128).fill(-1);
for (let value = 0; value < 16; value++) {
  DIGIT[value.toString(16).charCodeAt(0)] = DIGIT[value.toString(16).toUpperCase().charCodeAt(0)] = value;
}
const digitAt = (text: string, at: number) => DIGIT[text.charCodeAt(at)] ?? -1;

const LOOSE_ROW = /^\s*([0-9a-f]{1,3}0):((?:\s+[0-9a-f]{2}(?!\S))*)(.*)$/i;

function isWhole(length: number, config: ConfigSpace): boolean {
  if (length === CARDBUS_SIZE) return new Block(config).read(headerType.layout) === HeaderLayout.cardbus;
  return WHOLE_SIZES.includes(length);
}

/** Collects the rows that `lspci -x` prints for one function. */
export class HexRows implements RowTarget {
  readonly bytes = new Uint8Array(EXTENDED_SIZE);
  filled = 0;
  end = 0;
  private readonly row = new Uint8Array(ROW);
  private holes: [start: number, end: number][] = [];
  /** Bytes of a short row. They count only if it is the last, since otherwise any of them may be the missing one. */
  private shortRow = 0;
  private hasRestarted = false;

  get isEmpty(): boolean {
    return this.end === 0 && this.shortRow === 0;
  }

  /** Takes the line if it is a row. */
  take(text: string): boolean {
    const colon = text.length - 3 * ROW - 1;
    if ((colon === 2 || colon === 3) && text[colon] === ':' && this.takeExact(text, colon)) return true;
    const match = text.length < 200 ? LOOSE_ROW.exec(text) : null;
    if (!match) return false;
    const pairs = match[2]!.split(/\s+/).slice(1);
    const isCut = match[3]!.trim().length <= 1;
    const offset = parseInt(match[1]!, 16);
    const isNextRow = offset === this.end && /^\s/.test(match[2]! + match[3]!);
    // Prose can start with "10:" too, and so can the address of a device.
    if (pairs.length < 4 && (this.isEmpty || !(isCut || isNextRow))) return false;
    this.row.set(pairs.slice(0, ROW).map((pair) => parseInt(pair, 16)));
    this.store(offset, pairs.length > ROW || (pairs.length < ROW && !isCut) ? 0 : pairs.length);
    return true;
  }

  /** Takes the exact rows that come next in order, and returns their count. */
  takeRun(cursor: RowCursor): number {
    if (this.hasRestarted || this.shortRow > 0) return 0;
    const start = this.end;
    cursor.readRows(this);
    return (this.end - start) / ROW;
  }

  /** The function's bytes, and what is wrong with them. Starts afresh for the next function. */
  finish(): { config: ConfigSpace; damage?: string } {
    // One row from the middle of a dump, with none around it, could be any function's.
    const isStray = this.holes.length === 1 && this.holes[0]![0] === 0 && this.holes[0]![1] === this.end - ROW;
    const length = isStray ? 0 : this.end + this.shortRow;
    const known = this.holes.length > 0 ? new Uint8Array(length).fill(0xff) : undefined;
    for (const [start, end] of this.holes) for (const array of [known!, this.bytes]) array.fill(0, start, end);
    const config =
      length === 0
        ? ConfigSpace.unknown()
        : known
          ? ConfigSpace.of(this.bytes.slice(0, length), known)
          : ConfigSpace.startingWith(this.bytes, Math.min(this.filled, length), length);
    let damage: string | undefined;
    if (this.hasRestarted) damage = 'is followed by more rows without a device line, which were skipped';
    else if (isStray) damage = `has only the row at ${prefixedHex(this.end - ROW)}, which was skipped`;
    else if (this.holes[0])
      damage = `has rows missing or damaged, first at ${prefixedHex(this.holes[0][0])}; those bytes are unknown`;
    else if (length > 0 && !isWhole(length, config))
      damage = `is cut off at ${prefixedHex(length)}; the bytes after that are unknown`;
    this.bytes.fill(0, 0, this.filled);
    this.end = this.filled = this.shortRow = 0;
    if (this.holes.length > 0) this.holes = [];
    this.hasRestarted = false;
    return { config, damage };
  }

  /** A row exactly as lspci prints it. */
  private takeExact(text: string, colon: number): boolean {
    let offset = 0;
    for (let at = 0; at < colon; at++) offset = (offset << 4) | digitAt(text, at);
    if (offset < 0 || offset % ROW !== 0) return false;
    for (let index = 0, at = colon + 1; index < ROW; index++, at += 3) {
      const byte = (digitAt(text, at + 1) << 4) | digitAt(text, at + 2);
      if (byte < 0 || text.charCodeAt(at) !== 32) return false;
      this.row[index] = byte;
    }
    this.store(offset, ROW);
    return true;
  }

  private store(offset: number, count: number): void {
    this.hasRestarted ||= offset < this.end || offset >= EXTENDED_SIZE;
    if (this.hasRestarted) return;
    if (offset > this.end) this.holes.push([this.end, offset]);
    this.bytes.set(this.row, offset);
    if (this.row.some(Boolean)) this.filled = Math.max(this.filled, offset + ROW);
    [this.end, this.shortRow] = count === ROW ? [offset + ROW, 0] : [offset, count];
    if (count === 0) this.holes.push([offset, offset + ROW]);
  }
}
