/** Hex rows exactly as lspci prints them, read from undecoded bytes. They are nearly all of a large dump. */

export const LINE_FEED = 0x0a;
const SPACE = 0x20;
const ZERO = 0x30;
const COLON = 0x3a;
const ROW = 16;
/** A space and two digits for each byte. */
const VALUES_LENGTH = 3 * ROW;
/** "ff0:", the values and the line feed. */
const LONGEST_ROW = 4 + VALUES_LENGTH + 1;

const DIGIT = new Int8Array(256).fill(-1);
for (let value = 0; value < 16; value++) DIGIT[value.toString(16).charCodeAt(0)] = value;

/** " 00 00 00 00" as three little-endian dwords. */
const [ZEROS_0, ZEROS_1, ZEROS_2] = [0x20303020, 0x30203030, 0x30302030];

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

  /** Reads rows into `bytes` for as long as they follow on from `offset`. Returns the offset after the last. */
  readRows(bytes: Uint8Array, offset: number): number {
    const { text } = this;
    for (; offset < bytes.length; offset += ROW) {
      const values = this.valuesOfRowAt(this.at);
      if (values < 0) break;
      const hundreds = values - this.at === 4 ? DIGIT[text[this.at]!]! : 0;
      if (((hundreds << 8) | (DIGIT[text[values - 3]!]! << 4)) !== offset) break;
      if (this.isAllZero(values)) for (let index = 0; index < ROW; index++) bytes[offset + index] = 0;
      else if (!this.readValues(values, bytes, offset)) break;
      this.at = values + VALUES_LENGTH + 1;
    }
    return offset;
  }

  /** Where the values start, or -1 if the line has not a row's shape. */
  private valuesOfRowAt(start: number): number {
    const { text } = this;
    if (start + LONGEST_ROW > text.length) return -1;
    const colon = text[start + 2] === COLON ? start + 2 : start + 3;
    const hasShape = text[colon] === COLON && text[colon - 1] === ZERO && text[colon + 1 + VALUES_LENGTH] === LINE_FEED;
    return hasShape ? colon + 1 : -1;
  }

  private isAllZero(values: number): boolean {
    const { view } = this;
    for (let at = values; at < values + VALUES_LENGTH; at += 12) {
      if (view.getInt32(at, true) !== ZEROS_0 || view.getInt32(at + 4, true) !== ZEROS_1) return false;
      if (view.getInt32(at + 8, true) !== ZEROS_2) return false;
    }
    return true;
  }

  /** Leaves `bytes` alone unless the whole row is good. */
  private readValues(values: number, bytes: Uint8Array, offset: number): boolean {
    const { text } = this;
    for (let at = values; at < values + VALUES_LENGTH; at += 3)
      if (text[at] !== SPACE || (DIGIT[text[at + 1]!]! | DIGIT[text[at + 2]!]!) < 0) return false;
    for (let index = 0, at = values; index < ROW; index++, at += 3)
      bytes[offset + index] = (DIGIT[text[at + 1]!]! << 4) | DIGIT[text[at + 2]!]!;
    return true;
  }
}
