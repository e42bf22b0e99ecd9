import { compareBigints, hex } from './numbers';

/** Both ends are inside, as in a bridge's base and limit registers. */
export interface Range {
  base: bigint;
  limit: bigint;
}

export const FOUR_GIB = 1n << 32n;

export const rangeAt = (base: bigint, size: bigint): Range => ({ base, limit: base + size - 1n });
export const sizeOf = (range: Range): bigint => range.limit - range.base + 1n;
export const contains = (outer: Range, inner: Range): boolean => outer.base <= inner.base && inner.limit <= outer.limit;
export const overlaps = (a: Range, b: Range): boolean => a.base <= b.limit && b.base <= a.limit;

/** By base; of two with one base, the larger comes first. */
export function compareRanges(a: Range, b: Range): number {
  return compareBigints(a.base, b.base) || compareBigints(b.limit, a.limit);
}

export function formatRange(range: Range, digits = 1): string {
  return `${hex(range.base, digits)}–${hex(range.limit, digits)}`;
}

/** What is left of a range without another: none, one or two pieces. */
export function without<Whole extends Range>(whole: Whole, hole: Range): Whole[] {
  if (!overlaps(whole, hole)) return [whole];
  return [
    { ...whole, limit: hole.base - 1n },
    { ...whole, base: hole.limit + 1n },
  ].filter(({ base, limit }) => base <= limit);
}
