/** Hex rows exactly as lspci prints them, read from undecoded bytes. They are nearly all of a large dump. */

export const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const SPACE = 0x20;
const ZERO = 0x30;
const COLON = 0x3a;
const ROW = 16;
/** A space and two digits for each byte. */
const VALUES_LENGTH = 3 * ROW;
/** "ff0:", the values and a line end of two bytes. */
const LONGEST_ROW = 4 + VALUES_LENGTH + 2;

const DIGIT = new Int8Array(256).fill(-1);
for (let value = 0; value < 16; value++) DIGIT[value.toString(16).charCodeAt(0)] = value;

/** The text of the rows from 0x100 to 0xff0 when all are zero, as most are. */
const FIRST_LONG_ROW = 0x100;
const LONG_ROW_LENGTH = 4 + VALUES_LENGTH + 1;
const ZERO_ROWS = new DataView(
  new TextEncoder().encode(
    Array.from({ length: 0xf0 }, (_, row) => `${(row + 0x10).toString(16)}0:${' 00'.repeat(ROW)}\n`).join(''),
  ).buffer,
);

/** How many bytes of `text` from `at` equal those of `ZERO_ROWS` from `from`, in steps of eight. */
function lengthAlike(text: DataView, at: number, from: number, most: number): number {
  let length = 0;
  // ASCII text is never NaN or a zero, so equal doubles are equal bytes.
  while (length + 8 <= most && text.getFloat64(at + length, true) === ZERO_ROWS.getFloat64(from + length, true))
    length += 8;
  return length;
}

/** Where rows are read to. */
export interface RowTarget {
  /** Zero from `filled` on. */
  readonly bytes: Uint8Array;
  filled: number;
  /** The offset that the next row should have. */
  end: number;
}

/** A place in a chunk of text whose encoding agrees with ASCII. */
export class RowCursor {
  at = 0;
  private readonly view: DataView;

  constructor(private readonly text: Uint8Array) {
    this.view = new DataView(text.buffer, text.byteOffset, text.length);
  }

  /** The start of the first later line that has a row's shape, or else of the chunk's unfinished line. */
  nextRowStart(): number {
    let start = this.at;
    for (let end = this.text.indexOf(LINE_FEED, start); end >= 0; end = this.text.indexOf(LINE_FEED, start)) {
      start = end + 1;
      if (this.valuesOfRowAt(start) >= 0) break;
    }
    return start;
  }

  /** Reads rows for as long as they follow on from the target's end. */
  readRows(target: RowTarget): void {
    while (target.end < target.bytes.length) {
      if (target.end >= FIRST_LONG_ROW) this.skipZeroRows(target);
      if (target.end === target.bytes.length || !this.readRow(target)) return;
    }
  }

  private skipZeroRows(target: RowTarget): void {
    const from = ((target.end - FIRST_LONG_ROW) / ROW) * LONG_ROW_LENGTH;
    const most = Math.min(this.text.length - this.at, ZERO_ROWS.byteLength - from);
    const count = Math.floor(lengthAlike(this.view, this.at, from, most) / LONG_ROW_LENGTH);
    this.at += count * LONG_ROW_LENGTH;
    target.end += count * ROW;
  }

  /** Leaves the target alone unless the whole row is good. */
  private readRow(target: RowTarget): boolean {
    const { text } = this;
    const { bytes, end: offset } = target;
    const values = this.valuesOfRowAt(this.at);
    if (values < 0) return false;
    const hundreds = values - this.at === 4 ? DIGIT[text[this.at]!]! : 0;
    if (((hundreds << 8) | (DIGIT[text[values - 3]!]! << 4)) !== offset) return false;
    // A digit that is none makes this negative.
    let allBits = 0;
    for (let index = 0, at = values; index < ROW; index++, at += 3) {
      const byte = text[at] === SPACE ? (DIGIT[text[at + 1]!]! << 4) | DIGIT[text[at + 2]!]! : -1;
      allBits |= byte;
      bytes[offset + index] = byte;
    }
    if (allBits < 0) {
      bytes.fill(0, offset, offset + ROW);
      return false;
    }
    target.end += ROW;
    if (allBits > 0) target.filled = target.end;
    this.at = values + VALUES_LENGTH + (text[values + VALUES_LENGTH] === LINE_FEED ? 1 : 2);
    return true;
  }

  /** Where the values start, or -1 if the line has not a row's shape. */
  private valuesOfRowAt(start: number): number {
    const { text } = this;
    if (start + LONGEST_ROW > text.length) return -1;
    const colon = text[start + 2] === COLON ? start + 2 : start + 3;
    const end = colon + 1 + VALUES_LENGTH;
    const endsLine = text[end] === LINE_FEED || (text[end] === CARRIAGE_RETURN && text[end + 1] === LINE_FEED);
    return text[colon] === COLON && text[colon - 1] === ZERO && endsLine ? colon + 1 : -1;
  }
}
