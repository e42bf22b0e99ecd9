/** Places the claims of each bus from the root down, and tries again with `pci=realloc`. */
import { compareBigints, larger } from '../../pci/numbers';
import {
  busesBehind,
  claimsOn,
  devicesUnder,
  homeKindOf,
  isRom,
  isVirtual,
  isWaiting,
  windowOf,
  type Bus,
  type Claim,
  type Extent,
} from './claims';
import { place, release } from './regions';
import type { Rules } from './rules';
import { sizeWindows } from './sizing';
import { shareSpareSpace } from './spare-space';

/** Returns how many rounds it took. */
export function assignRootBus(root: Bus, rules: Rules): number {
  // An unassigned SR-IOV BAR, as every one is after a reset, makes the kernel turn reallocation on by itself.
  const mayRetry =
    rules.realloc ?? devicesUnder(root).some(({ claims }) => claims.some((claim) => isVirtual(claim) && !claim.place));
  const rounds = mayRetry ? depthOf(root) + 1 : 1;
  for (let round = 1; ; round++) {
    sizeWindows(root, rules, round === rounds);
    shareSpareSpace(root);
    const failed = assignFrom(root, rules);
    if (failed.length === 0 || round === rounds) return round;
    for (const claim of failed) makeRoomFor(claim, claim.owner.bus, round > 1);
    for (const claim of failed) claim.isWithdrawn = false;
  }
}

function depthOf(bus: Bus): number {
  return Math.max(0, ...busesBehind(bus).map((behind) => depthOf(behind) + 1));
}

/** At first only a bridge with no bridge behind it gives its window back; later, all from the claim's bus down. */
export function makeRoomFor(claim: Claim, bus: Bus, isWholeSubtree: boolean): void {
  const behind = busesBehind(bus);
  if (isWholeSubtree) for (const each of behind) makeRoomFor(claim, each, true);
  else if (behind.length > 0) return;
  if (!bus.bridge || bus.bridge.isCardbus) return;
  // A prefetchable window that failed counts as absent, so the memory window goes in its stead.
  const prefetchable = windowOf(bus.bridge, 'prefetchable');
  const window = windowOf(bus.bridge, homeKindOf(claim, prefetchable?.isWithdrawn ? undefined : prefetchable));
  if (window) release(window);
}

export function assignFrom(bus: Bus, rules: Rules): Claim[] {
  return [...assignBus(bus, rules), ...busesBehind(bus).flatMap((behind) => assignFrom(behind, rules))];
}

const byFallingAlignment = (claims: Claim[], extentOf: (claim: Claim) => Extent) =>
  claims.toSorted((a, b) => compareBigints(extentOf(b).alignment, extentOf(a).alignment));

const withWish = ({ size, alignment, wish }: Claim): Extent => ({
  size: size + (wish?.size ?? 0n),
  alignment: larger(alignment, wish?.alignment ?? 0n),
});

/** Tries everything with its wish. Each type that fails so is laid out again by needs, and then grown where it can be. */
export function assignBus(bus: Bus, rules: Rules, claims = claimsOn(bus)): Claim[] {
  const waiting = claims.filter((claim) => isWaiting(claim) && !claim.owner.isLeftAlone);
  const needs = new Map(waiting.map((claim) => [claim, { size: claim.size, alignment: claim.alignment }]));
  const needOf = (claim: Claim) => needs.get(claim)!;
  const queue = byFallingAlignment(byFallingAlignment(waiting, needOf), withWish);

  const failed = placeAll(queue, withWish, rules);
  if (failed.length === 0 || !waiting.some(({ wish }) => wish)) return failed;

  const failedKinds = new Set(failed.map(({ kind }) => kind));
  // A prefetchable claim can fall back on plain memory, so its failure puts that in question too.
  if (failedKinds.has('prefetchable')) failedKinds.add('memory');
  const again = queue.filter(
    ({ kind, place }) =>
      !place || failedKinds.has(kind) || (place.region.kind === 'memory' && failedKinds.has('memory')),
  );
  for (const claim of again) {
    release(claim);
    Object.assign(claim, needOf(claim), { isWithdrawn: false });
  }
  const stillFailed = placeAll(again, needOf, rules);
  for (const claim of latestWishFirst(bus, new Set(again))) {
    const alignment = claim.wish!.alignment;
    if (!place(claim, { ...withWish(claim), alignment }, rules)) claim.isWithdrawn = !claim.place;
  }
  return stillFailed;
}

/** Returns the failures that matter. A ROM that finds no room is dropped for good, without complaint. */
function placeAll(claims: Claim[], extentOf: (claim: Claim) => Extent, rules: Rules): Claim[] {
  const failed = claims.filter((claim) => extentOf(claim).size > 0n && !place(claim, extentOf(claim), rules));
  for (const claim of failed) claim.isWithdrawn = true;
  return failed.filter((claim) => !isRom(claim));
}

/** Wishes were noted while sizing: bridge by bridge (I/O, prefetchable, memory), then the bus's own SR-IOV BARs. */
function latestWishFirst(bus: Bus, among: Set<Claim>): Claim[] {
  const kinds = ['io', 'prefetchable', 'memory'] as const;
  const wishing = (claims: Claim[]) => claims.filter((claim) => claim.wish && among.has(claim) && !claim.isWithdrawn);
  const windows = bus.devices.flatMap(({ claims }) =>
    kinds.flatMap((kind) => wishing(claims).filter((claim) => claim.window && claim.kind === kind)),
  );
  const prefetchable = bus.bridge && windowOf(bus.bridge, 'prefetchable');
  const bars = wishing(claimsOn(bus)).filter(({ bar }) => bar);
  return [
    ...windows,
    ...kinds.flatMap((kind) => bars.filter((bar) => homeKindOf(bar, prefetchable) === kind)),
  ].reverse();
}
