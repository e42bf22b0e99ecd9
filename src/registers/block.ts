import { ConfigSpace, EXTENDED_SIZE, type ConfigReader } from '../pci/config-space';
import type { Field } from './table';

export interface FieldBits {
  value: bigint;
  known: bigint;
}

const ONES: bigint[] = [];
export const onesOf = (width: number): bigint => (ONES[width] ??= (1n << BigInt(width)) - 1n);

const isInOneDword = ({ ranges }: Field, startBit: number) =>
  ranges.length === 1 && (startBit + ranges[0]![0]) >> 5 === (startBit + ranges[0]![1]) >> 5;

/** The header, or one capability: registers at an offset. Reads stay inside it. */
export class Block {
  constructor(
    readonly reader: ConfigReader,
    readonly offset = 0,
    readonly end = EXTENDED_SIZE,
  ) {}

  /** The field's value, or undefined if the input leaves any of its bits open. */
  read(field: Field): number | undefined {
    const start = (this.offset + field.register.offset) * 8;
    if (!isInOneDword(field, start)) {
      const wide = this.readWide(field);
      return wide === undefined ? undefined : Number(wide);
    }
    const first = start + field.ranges[0]![1];
    if ((first + field.width - 1) >> 3 >= this.end) return undefined;
    if (this.reader instanceof ConfigSpace) return this.reader.readKnown(first, field.width);
    const { value, known } = this.reader.read((first >> 5) << 2, 4);
    const shift = first & 31;
    const ones = -1 >>> (32 - field.width);
    return ((known >>> shift) & ones) >>> 0 === ones ? ((value >>> shift) & ones) >>> 0 : undefined;
  }

  readWide(field: Field): bigint | undefined {
    if (this.reader instanceof ConfigSpace && isInOneDword(field, (this.offset + field.register.offset) * 8)) {
      const narrow = this.read(field);
      return narrow === undefined ? undefined : BigInt(narrow);
    }
    const { value, known } = this.bits(field);
    return known === onesOf(field.width) ? value : undefined;
  }

  isSet(flag: Field): boolean | undefined {
    const value = this.read(flag);
    return value === undefined ? undefined : value !== 0;
  }

  /** The value with hints counted in. Fit to choose a layout by, and never to show or check. */
  likely(field: Field): number {
    return this.read(field) ?? Number(this.bits(field).value);
  }

  bits(field: Field): FieldBits {
    let [value, known] = [0n, 0n];
    for (const { offset, shift, mask, place } of bytesOf(field, this.offset)) {
      if (offset >= this.end) continue;
      const byte = this.reader.read(offset, 1);
      value |= BigInt((byte.value & mask) >> shift) << place;
      known |= BigInt((byte.known & mask) >> shift) << place;
    }
    return { value, known };
  }
}

/** A block whose bits can be changed. */
export class WritableBlock extends Block {
  constructor(
    readonly config: ConfigSpace,
    offset = 0,
    end = EXTENDED_SIZE,
  ) {
    super(config, offset, end);
  }

  /** Records what an input says. Bits that are known already stay, and those outside `known` become hints. */
  learn(field: Field, value: number | bigint, known = onesOf(field.width)): void {
    if (this.read(field) !== undefined) return;
    for (const { offset, shift, mask, place } of bytesOf(field, this.offset)) {
      const part = (whole: bigint) => Number((whole >> place) & 0xffn) << shift;
      if (offset < this.end) this.config.fill(offset, part(BigInt(value)), mask, part(known));
    }
  }

  hint(field: Field, value: number | bigint): void {
    this.learn(field, value, 0n);
  }

  /** Makes a field's bits under `bits` unknown. */
  forget(field: Field, bits = onesOf(field.width)): void {
    for (const { offset, shift, mask, place } of bytesOf(field, this.offset)) {
      if (offset >= Math.min(this.end, this.config.size)) continue;
      const { value, known } = this.config.read(offset, 1);
      const lost = (Number((bits >> place) & 0xffn) << shift) & mask;
      this.config.forget(offset, offset + 1);
      this.config.fill(offset, value, ~lost, known);
    }
  }

  /** Sets a field, whatever it held. */
  set(field: Field, value: number | bigint): void {
    for (const { offset, shift, mask, place } of bytesOf(field, this.offset)) {
      if (offset < this.end) this.config.write(offset, 1, Number((BigInt(value) >> place) & 0xffn) << shift, mask);
    }
  }
}

/** The part of a field that lies in one byte: `mask` there, from bit `shift`, is the field's bits from `place` up. */
interface FieldByte {
  offset: number;
  shift: number;
  mask: number;
  place: bigint;
}

export function bytesOf(field: Field, blockOffset: number): FieldByte[] {
  const bytes: FieldByte[] = [];
  let place = 0;
  for (const [high, low] of field.ranges) {
    for (let bit = low; bit <= high; bit = (bit | 7) + 1) {
      const shift = bit & 7;
      const count = Math.min(high, bit | 7) - bit + 1;
      const offset = blockOffset + field.register.offset + (bit >> 3);
      bytes.push({ offset, shift, mask: ((1 << count) - 1) << shift, place: BigInt(place) });
      place += count;
    }
  }
  return bytes;
}

/** The key under which `Facts.quoted` holds a field's text. */
export function quoteKey(field: Field, block: Block): number {
  return (block.offset + field.register.offset) * 8 + field.ranges[0]![1];
}
