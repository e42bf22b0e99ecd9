import { ConfigSpace, EXTENDED_SIZE, type Bits, type ConfigReader } from '../pci/config-space';
import type { Field } from './table';

export interface FieldBits {
  value: bigint;
  known: bigint;
}

const ONES: bigint[] = [];
export const onesOf = (width: number): bigint => (ONES[width] ??= (1n << BigInt(width)) - 1n);

const maskOf = ({ width }: Field) => -1 >>> (32 - width);
const lowDword = (value: number | bigint) => (typeof value === 'number' ? value : Number(BigInt.asIntN(32, value)));

/** The value of a field that lies in one dword, taken from that dword. */
export function fieldIn({ value, known }: Bits, field: Field): number | undefined {
  const shift = field.firstBit & 31;
  const ones = maskOf(field);
  return (~known >>> shift) & ones ? undefined : ((value >>> shift) & ones) >>> 0;
}

/** The header, or one capability: registers at an offset. Reads stay inside it. */
export class Block {
  constructor(
    readonly reader: ConfigReader,
    readonly offset = 0,
    readonly end = EXTENDED_SIZE,
  ) {}

  /** The field's lowest bit in configuration space, or -1 unless the field lies in one dword. */
  protected firstBitOf(field: Field): number {
    return field.firstBit < 0 || this.offset & 3 ? -1 : 8 * this.offset + field.firstBit;
  }

  /** The field's value, or undefined if the input leaves any of its bits open. */
  read(field: Field): number | undefined {
    const first = this.firstBitOf(field);
    if (first < 0) {
      const wide = this.readWide(field);
      return wide === undefined ? undefined : Number(wide);
    }
    if ((first + field.width - 1) >> 3 >= this.end) return undefined;
    if (this.reader instanceof ConfigSpace) return this.reader.readKnown(first, field.width);
    return fieldIn(this.reader.read((first >> 5) << 2, 4), field);
  }

  readWide(field: Field): bigint | undefined {
    if (this.firstBitOf(field) >= 0) {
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
    const first = this.firstBitOf(field);
    if (first >= 0) {
      const shift = first & 7;
      let bits = lowDword(value) << shift;
      let certain = lowDword(known) << shift;
      let mask = maskOf(field) << shift;
      for (let at = first >> 3; mask !== 0 && at < this.end; at++, bits >>>= 8, certain >>>= 8, mask >>>= 8)
        this.config.fill(at, bits, mask & 0xff, certain);
      return;
    }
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
    const first = this.firstBitOf(field);
    if (first >= 0 && (first + field.width - 1) >> 3 < this.end)
      return this.config.write((first >> 5) << 2, 4, lowDword(value) << (first & 31), maskOf(field) << (first & 31));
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

const bytesInHeader = new WeakMap<Field, readonly FieldByte[]>();

export function bytesOf(field: Field, blockOffset: number): readonly FieldByte[] {
  if (blockOffset !== 0) return listBytes(field, blockOffset);
  let bytes = bytesInHeader.get(field);
  if (!bytes) bytesInHeader.set(field, (bytes = listBytes(field, 0)));
  return bytes;
}

function listBytes(field: Field, blockOffset: number): FieldByte[] {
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
