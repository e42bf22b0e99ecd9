export type AccessSize = 1 | 2 | 4;

/** A value, and which of its bits the input fixes. */
export interface Bits {
  value: number;
  known: number;
}

/** Any way of reaching one function's configuration space: a dump, or cycles on the emulated bus. */
export interface ConfigReader {
  read(offset: number, size: AccessSize): Bits;
}

export const HEADER_SIZE = 0x40;
export const STANDARD_SIZE = 0x100;
export const EXTENDED_SIZE = 0x1000;

/** 128 bytes is what Linux lets any user read of a CardBus bridge. */
const SIZES = [HEADER_SIZE, 0x80, STANDARD_SIZE, EXTENDED_SIZE];

export const allOnes = (size: AccessSize): number => 0xffffffff >>> (32 - 8 * size);

const sizeToHold = (length: number) => SIZES.find((size) => size >= length) ?? EXTENDED_SIZE;

/**
 * Configuration-space bytes with a mask of the bits that are known.
 *
 * An unknown bit is zero, or holds a *hint*: a value that agrees with the input though the input does not fix it.
 * Hints let text be written out as a dump that lspci prints alike. Nothing may show or check one as a fact.
 */
export class ConfigSpace implements ConfigReader {
  private constructor(
    public bytes: Uint8Array,
    /** Absent while every byte is known, which halves the memory of a full dump. */
    private mask: Uint8Array | undefined,
  ) {}

  static unknown(): ConfigSpace {
    return new ConfigSpace(new Uint8Array(HEADER_SIZE), new Uint8Array(HEADER_SIZE));
  }

  /** Takes ownership of its arguments. Without `known`, every byte given is known. */
  static of(bytes: Uint8Array, known?: Uint8Array): ConfigSpace {
    const space = new ConfigSpace(bytes, known);
    space.growTo(bytes.length);
    return space;
  }

  get size(): number {
    return this.bytes.length;
  }

  knownAt(offset: number): number {
    return this.mask ? (this.mask[offset] ?? 0) : offset < this.size ? 0xff : 0;
  }

  knownMask(): Uint8Array {
    return this.mask?.slice() ?? new Uint8Array(this.size).fill(0xff);
  }

  isKnown(start = 0, end = this.size): boolean {
    if (end > this.size) return false;
    if (this.mask) for (let at = start; at < end; at++) if (this.mask[at] !== 0xff) return false;
    return true;
  }

  read(offset: number, size: AccessSize): Bits {
    let value = 0;
    let known = 0;
    for (let at = offset + size - 1; at >= offset; at--) {
      value = (value << 8) | (this.bytes[at] ?? 0);
      known = (known << 8) | this.knownAt(at);
    }
    return { value: value >>> 0, known: known >>> 0 };
  }

  /** Up to 32 bits that lie in one dword, or undefined unless all are known. Unlike `read`, it allocates nothing. */
  readKnown(firstBit: number, width: number): number | undefined {
    const { bytes, mask } = this;
    const first = firstBit >> 3;
    const last = (firstBit + width - 1) >> 3;
    if (last >= bytes.length) return undefined;
    let value = 0;
    let unknown = 0;
    for (let at = last; at >= first; at--) {
      value = (value << 8) | bytes[at]!;
      if (mask) unknown = (unknown << 8) | (mask[at]! ^ 0xff);
    }
    const ones = -1 >>> (32 - width);
    return (unknown >>> (firstBit & 7)) & ones ? undefined : ((value >>> (firstBit & 7)) & ones) >>> 0;
  }

  /** Sets the bits under `mask` and marks them known. */
  write(offset: number, size: AccessSize, value: number, mask = allOnes(size)): void {
    for (let byte = 0; byte < size; byte++) this.put(offset + byte, value >>> (8 * byte), mask >>> (8 * byte), 0xff);
  }

  /** Sets those bits of one byte under `mask` that are still unknown. Bits outside `certain` become hints. */
  fill(offset: number, value: number, mask: number, certain: number): void {
    this.put(offset, value, mask & ~this.knownAt(offset), certain);
  }

  /** Makes bytes unknown and zero. */
  forget(start: number, end: number): void {
    this.mask = this.knownMask().fill(0, start, end);
    this.bytes.fill(0, start, end);
  }

  /** Takes every bit that `other` knows, and its hints where neither space knows. */
  overlay(other: ConfigSpace): void {
    this.growTo(other.size);
    other.bytes.forEach((byte, at) => {
      this.put(at, byte, other.knownAt(at), 0xff);
      if (byte & ~other.knownAt(at)) this.fill(at, byte, 0xff, 0);
    });
  }

  /** The first offset at which both spaces know a bit and disagree on it. */
  firstDifference(other: ConfigSpace, start = 0, end = EXTENDED_SIZE): number | undefined {
    for (let at = start; at < Math.min(end, this.size, other.size); at++) {
      if ((this.bytes[at]! ^ other.bytes[at]!) & this.knownAt(at) & other.knownAt(at)) return at;
    }
    return undefined;
  }

  clone(): ConfigSpace {
    return new ConfigSpace(this.bytes.slice(), this.mask?.slice());
  }

  /** Adds unknown bytes, up to the next size that a configuration space can have. */
  growTo(length: number): void {
    const size = sizeToHold(length);
    if (size <= this.size) return;
    const [bytes, mask] = [new Uint8Array(size), new Uint8Array(size)];
    bytes.set(this.bytes);
    mask.set(this.knownMask());
    this.bytes = bytes;
    this.mask = mask;
  }

  private put(offset: number, value: number, mask: number, certain: number): void {
    if ((mask & 0xff) === 0 || offset >= EXTENDED_SIZE) return;
    if (offset >= this.size) this.growTo(offset + 1);
    this.bytes[offset] = (this.bytes[offset]! & ~mask) | (value & mask);
    if (this.mask) this.mask[offset]! |= mask & certain;
  }
}
