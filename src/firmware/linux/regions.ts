/** Gives one claim the lowest address that suits it, and takes it back. */
import { alignUp, compareBigints, larger, smaller } from '../../pci/numbers';
import { contains, FOUR_GIB, overlaps, rangeAt, sizeOf, without, type Range } from '../../pci/range';
import { claimsOn, windowsOf, type Bus, type Claim, type Extent, type Region } from './claims';
import { MIB, type Rules } from './rules';

const LOW: Range = { base: 0n, limit: FOUR_GIB - 1n };
const HIGH: Range = { base: FOUR_GIB, limit: (1n << 64n) - 1n };
const LOWEST_PORT = 0x1000n;
/** ISA cards decode ten address bits, so ports with either of these set may be theirs. */
const ISA_ALIAS_BITS = 0x300n;
export const ISA_ALIAS_PERIOD = 0x400n;

/** Returns whether it found room. A claim that had a place keeps it if not. */
export function place(claim: Claim, extent: Extent, rules: Rules): boolean {
  const before = claim.place;
  release(claim);
  let mostRoom = 0n;
  for (const [region, bounds] of candidatesFor(claim, rules)) {
    for (const gap of region.gaps) {
      let base = alignUp(larger(gap.base, bounds.base), extent.alignment);
      if (rules.isX86 && claim.kind === 'io' && base & ISA_ALIAS_BITS) base = alignUp(base, ISA_ALIAS_PERIOD);
      const room = smaller(gap.limit, bounds.limit) + 1n - base;
      mostRoom = larger(mostRoom, room);
      if (room < extent.size) continue;
      Object.assign(claim, {
        size: extent.size,
        alignment: extent.alignment,
        refusal: undefined,
        refusedGrowth: undefined,
      });
      occupy(claim, base, region);
      return true;
    }
  }
  if (before) occupy(claim, before.base, before.region);
  claim[before ? 'refusedGrowth' : 'refusal'] = { ...extent, shortBy: extent.size - mostRoom };
  return false;
}

/**
 * Leaves a claim where it is, unless the window above does not hold it. On a root bus it always stays: the ranges that
 * are closed to new claims, such as the ISA ports, can hold old ones.
 */
export function keep(claim: Claim, range: Range, rules: Rules): void {
  const isOnRoot = !claim.owner.bus.bridge;
  const regions = [...candidatesFor(claim, rules)].map(([region]) => region);
  const region = regions.find(({ gaps }) => gaps.some((gap) => (isOnRoot ? overlaps : contains)(gap, range)));
  if (!region && !isOnRoot) return;
  if (claim.window) Object.assign(claim, { size: sizeOf(range), alignment: 1n << claim.window.registers.shift });
  occupy(claim, range.base, region ?? { kind: claim.kind, isWide: false, gaps: [] });
  claim.isKept = true;
}

function occupy(claim: Claim, base: bigint, region: Region): void {
  const range = rangeAt(base, claim.size);
  region.gaps = region.gaps.flatMap((gap) => without(gap, range));
  claim.place = { base, region };
  if (claim.window) claim.inside = { kind: claim.kind, isWide: claim.isWide, gaps: [range] };
}

/** Frees a claim's addresses, and those of everything inside it. */
export function release(claim: Claim): void {
  if (!claim.place) return;
  const { base, region } = claim.place;
  if (claim.inside) evictFrom(claim.inside, claim.owner.secondary!);
  const gaps = [...region.gaps, rangeAt(base, claim.size)].sort((a, b) => compareBigints(a.base, b.base));
  region.gaps = [];
  for (const gap of gaps) {
    const last = region.gaps.at(-1);
    if (last?.limit === gap.base - 1n) last.limit = gap.limit;
    else region.gaps.push({ ...gap });
  }
  claim.place = claim.inside = claim.isKept = undefined;
}

function evictFrom(region: Region, bus: Bus): void {
  for (const claim of claimsOn(bus)) if (claim.place?.region === region) release(claim);
  for (const { isTransparent, secondary } of bus.devices) if (isTransparent && secondary) evictFrom(region, secondary);
}

/** Where to look, best first: regions of the claim's own type, then ever plainer ones; in each, high before low. */
function* candidatesFor(claim: Claim, rules: Rules): Generator<[Region, Range]> {
  for (let bus: Bus | undefined = claim.owner.bus; bus;) {
    const { bridge }: Bus = bus;
    const ranked: [Region[], Region[], Region[]] = [[], [], []];
    for (const region of bridge ? windowsOf(bridge).flatMap(({ inside }) => inside ?? []) : bus.apertures) {
      const rank = rankOf(region, claim);
      if (rank !== undefined) ranked[rank].push(region);
    }
    for (const regions of ranked)
      for (const bounds of boundsOf(claim, rules)) for (const region of regions) yield [region, bounds];
    bus = bridge?.isTransparent ? bridge.bus : undefined;
  }
}

function rankOf(region: Region, claim: Claim): 0 | 1 | 2 | undefined {
  if (region.kind === claim.kind && region.isWide === claim.isWide) return 0;
  if (region.kind === 'prefetchable' && claim.kind === 'prefetchable') return claim.isWide ? 1 : 2;
  return region.kind === 'memory' && claim.kind !== 'io' ? 2 : undefined;
}

function boundsOf(claim: Claim, { isX86 }: Rules): Range[] {
  if (claim.kind === 'io') {
    const isNarrow = claim.window && !claim.window.isWide && !claim.owner.isCardbus;
    return [{ base: claim.owner.bus.bridge ? 0n : LOWEST_PORT, limit: isNarrow ? 0xffffn : LOW.limit }];
  }
  const base = isX86 ? MIB : 0n;
  return claim.isWide ? [HIGH, { base, limit: HIGH.limit }] : [{ base, limit: LOW.limit }];
}
