/** Finds a base for each run of the root buses. */
import type { WindowKind } from '../../pci/machine';
import { alignDown, alignUp, larger, smaller } from '../../pci/numbers';
import type { Aperture, Demand } from '../allocator';
import { alignmentOf, lengthOf, type Claim } from './claims';
import type { Spaces } from './spaces';

const USB_CONTROLLER = 0x0c03;

export interface Run extends Demand {
  claims: Claim[];
}

export interface PlacedRun extends Run {
  base: bigint;
}

export interface Shortage {
  failed: Run;
  shortBy: bigint;
}

export interface Placement {
  requests: Run[];
  placed: PlacedRun[];
  shortage?: Shortage;
  /** Not all fitted below 4 GiB. */
  hasMigrated: boolean;
}

const runOf = (kind: WindowKind, claims: Claim[], is64Bit = false): Run => ({
  kind,
  is64Bit,
  claims,
  length: lengthOf(claims),
  alignment: alignmentOf(claims),
});

/** SeaBIOS drives USB controllers itself, in 32-bit mode. */
const mayMigrate = ({ is64Bit, device }: Claim) => is64Bit && device.kind !== USB_CONTROLLER;

/** All memory stays below 4 GiB if it fits there. If not, all that can move above does. */
export function placeRuns(claims: Record<WindowKind, Claim[]>, spaces: Spaces): Placement {
  const memoryRuns = (isWanted: (claim: Claim) => boolean, is64Bit = false) =>
    (['memory', 'prefetchable'] as const).map((kind) => runOf(kind, claims[kind].filter(isWanted), is64Bit));
  const attempt = (low: Run[], high: Run[]): Placement => {
    const io = [runOf('io', claims.io)];
    const parts = [
      stack(io, spaces.io, 'up', spaces),
      stack(topFirst(low), spaces.low, 'down', spaces),
      stack(high, spaces.high, 'up', spaces),
    ];
    return {
      requests: [...io, ...low, ...high].filter(({ length }) => length > 0n),
      placed: parts.flatMap(({ placed }) => placed),
      shortage: parts.find(({ shortage }) => shortage)?.shortage,
      hasMigrated: high.length > 0,
    };
  };
  const allLow = attempt(
    memoryRuns(() => true),
    [],
  );
  if (!allLow.shortage || allLow.shortage.failed.kind === 'io' || spaces.high.length === 0) return allLow;
  return attempt(
    memoryRuns((claim) => !mayMigrate(claim)),
    memoryRuns(mayMigrate, true),
  );
}

/** The run with the looser alignment goes on top; of equals, the prefetchable one. */
const topFirst = (runs: Run[]) => (runs[0]!.alignment < runs[1]!.alignment ? runs : runs.toReversed());

/** Puts each run, whole, next to the one before it in the first aperture that has room. */
function stack(
  runs: Run[],
  apertures: Aperture[],
  direction: 'up' | 'down',
  spaces: Spaces,
): { placed: PlacedRun[]; shortage?: Shortage } {
  const free = apertures.map((aperture) => ({ ...aperture }));
  const placed: PlacedRun[] = [];
  for (const run of runs) {
    const { kind, length } = run;
    const alignment = run.is64Bit ? larger(run.alignment, spaces.highStep) : run.alignment;
    const offers = free
      .filter(({ prefetchable }) =>
        kind === 'prefetchable' ? prefetchable || !spaces.separatesPrefetchable : !prefetchable,
      )
      .map((range) => {
        const base =
          direction === 'up' ? alignUp(range.base, alignment) : alignDown(range.limit + 1n - length, alignment);
        return { range, base, shortBy: larger(range.base - base, base + length - 1n - range.limit) };
      });
    const offer = offers.find(({ shortBy }) => shortBy <= 0n);
    if (offer) {
      placed.push({ ...run, base: offer.base });
      if (direction === 'up') offer.range.base = offer.base + length;
      else offer.range.limit = offer.base - 1n;
    } else if (length > 0n) {
      const shortBy = offers.length > 0 ? offers.map((each) => each.shortBy).reduce(smaller) : length;
      return { placed, shortage: { failed: run, shortBy } };
    }
  }
  return { placed };
}
