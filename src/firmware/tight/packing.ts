/**
 * The geometry of `tight`.
 *
 * A bridge window needs only 1 MiB alignment itself; it is the BARs inside that need theirs. So a window that holds
 * a 16 GiB BAR and a 32 MiB one fits wherever the large BAR lands on a 16 GiB boundary, with the small BAR after it
 * or, mirrored, before it. Two such windows back to back take 32.06 GiB, where aligning each would take 48.03 GiB.
 */
import { alignDown, alignUp, compareBigints, larger, smaller } from '../../pci/numbers';
import { rangeAt, type Range } from '../../pci/range';

/** Fits at any base that is `phase` past a multiple of `alignment`. */
export interface Shape {
  size: bigint;
  alignment: bigint;
  phase: bigint;
}

export interface Position {
  base: bigint;
  /** Its contents run from the top down. */
  mirrored: boolean;
}

/** `mirror` lets windows be turned round and grow downwards; `upright` keeps every largest BAR first. */
export type Style = 'mirror' | 'upright';

const orientations = (style: Style) => (style === 'mirror' ? [false, true] : [false]);

const phaseOf = (shape: Shape, mirrored: boolean) => (mirrored ? -(shape.phase + shape.size) : shape.phase);

/** The lowest position at or above `from`. */
function positionAbove(shape: Shape, from: bigint, style: Style): Position {
  return orientations(style)
    .map((mirrored) => ({
      base: alignUp(from - phaseOf(shape, mirrored), shape.alignment) + phaseOf(shape, mirrored),
      mirrored,
    }))
    .reduce((best, next) => (next.base < best.base ? next : best));
}

/** The highest position that ends below `end`. */
function positionBelow(shape: Shape, end: bigint, style: Style): Position {
  return orientations(style)
    .map((mirrored) => ({
      base: alignDown(end - shape.size - phaseOf(shape, mirrored), shape.alignment) + phaseOf(shape, mirrored),
      mirrored,
    }))
    .reduce((best, next) => (next.base > best.base ? next : best));
}

/** Free ranges, lowest first. */
export class FreeSpace {
  private readonly ranges: Range[];

  constructor(ranges: readonly Range[] = []) {
    this.ranges = ranges.toSorted((a, b) => compareBigints(a.base, b.base));
  }

  add(range: Range): void {
    if (range.base > range.limit) return;
    const after = this.ranges.findIndex(({ base }) => base > range.base);
    this.ranges.splice(after < 0 ? this.ranges.length : after, 0, range);
  }

  /** Takes the lowest place that fits inside `bounds`, or the highest. */
  take(shape: Shape, style: Style, bounds?: Range, fromTop = false): Position | undefined {
    for (let step = 0; step < this.ranges.length; step++) {
      const index = fromTop ? this.ranges.length - 1 - step : step;
      const free = this.ranges[index]!;
      const [base, limit] = [
        larger(free.base, bounds?.base ?? free.base),
        smaller(free.limit, bounds?.limit ?? free.limit),
      ];
      if (limit - base + 1n < shape.size) continue;
      const position = fromTop ? positionBelow(shape, limit + 1n, style) : positionAbove(shape, base, style);
      const taken = rangeAt(position.base, shape.size);
      if (taken.base < base || taken.limit > limit) continue;
      const rest = [
        { base: free.base, limit: taken.base - 1n },
        { base: taken.limit + 1n, limit: free.limit },
      ];
      this.ranges.splice(index, 1, ...rest.filter((range) => range.base <= range.limit));
      return position;
    }
    return undefined;
  }
}

/** The hardest to place first. Among equals, those that end on a boundary, since they leave no hole. */
export function byDifficulty(a: Shape, b: Shape): number {
  const ragged = (shape: Shape) => Number(shape.size % shape.alignment !== 0n || shape.phase !== 0n);
  return compareBigints(b.alignment, a.alignment) || ragged(a) - ragged(b) || compareBigints(b.size, a.size);
}

/** Packs shapes into one window of whole `granularity` steps. Positions count from the window's base. */
export function pack<Item extends Shape>(
  items: readonly Item[],
  granularity: bigint,
  style: Style,
): { shape: Shape; positions: Map<Item, Position> } {
  const sorted = items.toSorted(byDifficulty);
  const positions = new Map<Item, Position>();
  const holes = new FreeSpace();
  let [start, end] = [sorted[0]!.phase, sorted[0]!.phase];
  for (const item of sorted) {
    let position = holes.take(item, style);
    if (!position) {
      const [above, below] = [positionAbove(item, end, style), positionBelow(item, start, style)];
      if (style === 'mirror' && start - below.base < above.base + item.size - end) {
        holes.add({ base: below.base + item.size, limit: start - 1n });
        [position, start] = [below, below.base];
      } else {
        holes.add({ base: end, limit: above.base - 1n });
        [position, end] = [above, above.base + item.size];
      }
    }
    positions.set(item, position);
  }
  const base = alignDown(start, granularity);
  const alignment = larger(sorted[0]!.alignment, granularity);
  for (const position of positions.values()) position.base -= base;
  return { shape: { size: alignUp(end, granularity) - base, alignment, phase: base & (alignment - 1n) }, positions };
}
