import { pooledBytes, pooledCopy } from './byte-pool';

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

function sizeToHold(length: number): number {
  for (const size of SIZES) if (size >= length) return size;
  return EXTENDED_SIZE;
}

/**
 * Configuration-space bytes with a mask of the bits that are known.
 *
 * An unknown bit is zero, or holds a *hint*: a value that agrees with the input though the input does not fix it.
 * Hints let text be written out as a dump that lspci prints alike. Nothing may show or check one as a fact.
 */
export class ConfigSpace implements ConfigReader {
  private constructor(
    public size: number,
    /** Most of a 4 KiB space is zeros at its end, which are left out here. */
    private stored: Uint8Array,
    /** As long as `stored`; what lies past it is unknown. Absent while every byte is known. */
    private mask: Uint8Array | undefined,
  ) {}

  static unknown(): ConfigSpace {
    return new ConfigSpace(HEADER_SIZE, pooledBytes(HEADER_SIZE), pooledBytes(HEADER_SIZE));
  }

  /** Takes ownership of its arguments. Without `known`, every byte given is known. */
  static of(bytes: Uint8Array, known?: Uint8Array): ConfigSpace {
    const space = new ConfigSpace(bytes.length, bytes, known);
    space.growTo(bytes.length);
    return space;
  }

  /** `length` known bytes, which start with the first `count` of `bytes` and are zero after them. */
  static startingWith(bytes: Uint8Array, count: number, length: number): ConfigSpace {
    const space = new ConfigSpace(length, pooledCopy(bytes.subarray(0, count), count), undefined);
    space.growTo(length);
    return space;
  }

  /** All `size` of them. */
  get bytes(): Uint8Array {
    this.store(this.size);
    return this.stored;
  }

  /** The bytes up to some point after which all are zero. Unlike `bytes`, this takes no memory. */
  get leadingBytes(): Uint8Array {
    return this.stored;
  }

  byteAt(offset: number): number {
    return offset < this.stored.length ? this.stored[offset]! : 0;
  }

  knownAt(offset: number): number {
    const { mask } = this;
    if (!mask) return offset < this.size ? 0xff : 0;
    return offset < mask.length ? mask[offset]! : 0;
  }

  knownMask(): Uint8Array {
    const whole = new Uint8Array(this.size);
    if (!this.mask) return whole.fill(0xff);
    whole.set(this.mask);
    return whole;
  }

  isKnown(start = 0, end = this.size): boolean {
    if (end > this.size) return false;
    if (this.mask) for (let at = start; at < end; at++) if (this.knownAt(at) !== 0xff) return false;
    return true;
  }

  read(offset: number, size: AccessSize): Bits {
    let value = 0;
    let known = 0;
    for (let at = offset + size - 1; at >= offset; at--) {
      value = (value << 8) | this.byteAt(at);
      known = (known << 8) | this.knownAt(at);
    }
    return { value: value >>> 0, known: known >>> 0 };
  }

  /** Up to 32 bits that lie in one dword, or undefined unless all are known. Unlike `read`, it allocates nothing. */
  readKnown(firstBit: number, width: number): number | undefined {
    const { stored, mask } = this;
    const first = firstBit >> 3;
    const last = (firstBit + width - 1) >> 3;
    if (last >= (mask ? mask.length : this.size)) return undefined;
    let value = 0;
    let unknown = 0;
    for (let at = last; at >= first; at--) {
      value = (value << 8) | (at < stored.length ? stored[at]! : 0);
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
    this.withMask().fill(0, start, end);
    this.stored.fill(0, start, end);
  }

  /** Takes every bit that `other` knows, and its hints where neither space knows. */
  overlay(other: ConfigSpace): void {
    this.growTo(other.size);
    for (let at = 0, end = other.mask?.length ?? other.size; at < end; at++) {
      const byte = other.byteAt(at);
      this.put(at, byte, other.knownAt(at), 0xff);
      if (byte & ~other.knownAt(at)) this.fill(at, byte, 0xff, 0);
    }
  }

  /** The first offset at which both spaces know a bit and disagree on it. */
  firstDifference(other: ConfigSpace, start = 0, end = EXTENDED_SIZE): number | undefined {
    const last = Math.min(end, Math.max(this.stored.length, other.stored.length));
    for (let at = start; at < last; at++) {
      if ((this.byteAt(at) ^ other.byteAt(at)) & this.knownAt(at) & other.knownAt(at)) return at;
    }
    return undefined;
  }

  /** In every bit, known or not. */
  equals(other: ConfigSpace): boolean {
    if (this.size !== other.size) return false;
    const isMaskedAlike = !this.mask === !other.mask;
    const end = isMaskedAlike ? Math.max(this.stored.length, other.stored.length) : this.size;
    for (let at = 0; at < end; at++)
      if (this.byteAt(at) !== other.byteAt(at) || this.knownAt(at) !== other.knownAt(at)) return false;
    return true;
  }

  clone(): ConfigSpace {
    const { size, stored, mask } = this;
    return new ConfigSpace(size, pooledCopy(stored, stored.length), mask && pooledCopy(mask, mask.length));
  }

  /** Adds unknown bytes, up to the next size that a configuration space can have. */
  growTo(length: number): void {
    const size = sizeToHold(length);
    if (size <= this.size) return;
    this.withMask();
    this.size = size;
  }

  private withMask(): Uint8Array {
    if (!this.mask) this.store(this.size);
    return (this.mask ??= pooledBytes(this.size).fill(0xff));
  }

  /** Makes room for at least the first `length` bytes. */
  private store(length: number): void {
    if (length <= this.stored.length) return;
    const room = Math.min(this.size, 2 * length);
    this.stored = pooledCopy(this.stored, room);
    this.mask &&= pooledCopy(this.mask, room);
  }

  private put(offset: number, value: number, mask: number, certain: number): void {
    if ((mask & 0xff) === 0 || offset >= EXTENDED_SIZE) return;
    if (offset >= this.size) this.growTo(offset + 1);
    this.store(offset + 1);
    this.stored[offset] = (this.stored[offset]! & ~mask) | (value & mask);
    if (this.mask) this.mask[offset]! |= mask & certain;
  }
}
