/** Works out, from the leaves up, what each window must hold and what it would like on top. */
import type { WindowKind } from '../../pci/machine';
import { alignUp, larger } from '../../pci/numbers';
import {
  busesBehind,
  claimsOn,
  homeKindOf,
  isVirtual,
  isWaiting,
  windowOf,
  windowsOf,
  type Bus,
  type Claim,
  type Device,
} from './claims';
import type { UnseenContents } from './inheritance';
import { ISA_ALIAS_PERIOD } from './regions';
import { MIB, type Rules } from './rules';

const IO_STEP = 0x1000n;
const CARDBUS_SIZES: Record<WindowKind, bigint> = { io: 256n, memory: 64n * MIB, prefetchable: 64n * MIB };

/** Hot-plug room and SR-IOV BARs are wishes only if `allowsWishes`; otherwise they count as needs. */
export function sizeWindows(bus: Bus, rules: Rules, allowsWishes: boolean): void {
  for (const behind of busesBehind(bus)) sizeWindows(behind, rules, allowsWishes);
  const { bridge } = bus;
  if (!bridge) return;
  const prefetchable = windowOf(bridge, 'prefetchable');
  const waiting = claimsOn(bus).filter(isWaiting);
  for (const window of windowsOf(bridge).filter(({ place }) => !place)) {
    if (bridge.isCardbus) {
      const size = CARDBUS_SIZES[window.kind];
      ask(window, allowsWishes ? 0n : size, size, size, size);
      continue;
    }
    const contents = waiting.filter((claim) => homeKindOf(claim, prefetchable) === window.kind);
    const reserve = hotplugRoomOf(bridge, window.kind, rules);
    if (window.kind === 'io') sizeIoWindow(window, contents, reserve, allowsWishes, rules);
    else sizeMemoryWindow(window, contents, reserve, allowsWishes);
    if (window.unseen) makeRoomForUnseen(window, window.unseen, allowsWishes);
  }
}

function makeRoomForUnseen(window: Claim, unseen: UnseenContents, allowsWishes: boolean): void {
  const alignment = larger(window.alignment, unseen.alignment);
  const wanted = larger(window.size + (window.wish?.size ?? 0n), unseen.size + unseen.optional);
  const needed = allowsWishes ? larger(window.size, unseen.size) : wanted;
  ask(window, needed, alignment, wanted, larger(alignment, window.wish?.alignment ?? 0n));
}

export function hotplugRoomOf(bridge: Device, kind: WindowKind, { hotplugSizes }: Rules): bigint {
  if (!bridge.isHotplug) return 0n;
  const standsIn = kind === 'memory' && !windowOf(bridge, 'prefetchable');
  return hotplugSizes[kind] + (standsIn ? hotplugSizes.prefetchable : 0n);
}

const sum = (values: bigint[]) => values.reduce((total, value) => total + value, 0n);
const largest = (...values: bigint[]) => values.reduce(larger);
const wishedBy = (claims: Claim[]) => sum(claims.map(({ wish }) => wish?.size ?? 0n));

function ask(window: Claim, needed: bigint, alignment: bigint, wanted: bigint, wantedAlignment: bigint): void {
  window.size = needed;
  window.alignment = alignment;
  window.wish = wanted > needed ? { size: wanted - needed, alignment: wantedAlignment } : undefined;
  window.isWithdrawn = needed === 0n && !window.wish;
  window.refusal = window.refusedGrowth = undefined;
}

// In both kinds of window, the size from an earlier round is a floor.

function sizeIoWindow(window: Claim, contents: Claim[], reserve: bigint, allowsWishes: boolean, rules: Rules): void {
  const alignment = largest(IO_STEP, ...contents.map((claim) => claim.alignment));
  const total = sum(contents.map(({ size }) => size));
  const small = sum(contents.map(({ size }) => (size < ISA_ALIAS_PERIOD ? size : 0n)));
  const padded = larger(small, allowsWishes ? 0n : reserve);
  // Only the first 256 of every 1,024 ports are free of ISA aliases.
  const content = total - small + (rules.isX86 ? (padded / 256n) * ISA_ALIAS_PERIOD + (padded % 256n) : padded);
  const round = (size: bigint) => alignUp(larger(size, window.size), alignment);
  const wanted = allowsWishes ? round(larger(content, reserve) + wishedBy(contents)) : 0n;
  ask(window, round(content), alignment, wanted, alignment);
}

function sizeMemoryWindow(window: Claim, contents: Claim[], reserve: bigint, allowsWishes: boolean): void {
  const optional = allowsWishes ? contents.filter(isVirtual) : [];
  const required = allowsWishes ? contents.filter((claim) => !isVirtual(claim)) : contents;
  for (const claim of optional)
    Object.assign(claim, { size: 0n, wish: { size: claim.size, alignment: claim.alignment } });

  // A window below that needs nothing still counts for one step of its alignment.
  const content = sum(required.map(({ size, alignment }) => larger(size, alignment)));
  const round = (size: bigint, alignment: bigint) => {
    const floor = larger(size, window.size);
    const rounded = alignUp(floor, alignment);
    return fitsAbove(window, rounded, alignment) ? rounded : alignUp(floor, MIB);
  };
  const alignment = windowAlignmentFor(required);
  const wantedAlignment = largest(alignment, ...contents.map(({ wish }) => wish?.alignment ?? 0n));
  const extra = wishedBy(contents);
  const wanted = allowsWishes && reserve + extra > 0n ? round(larger(content, reserve) + extra, wantedAlignment) : 0n;
  ask(window, round(allowsWishes ? content : larger(content, reserve), alignment), alignment, wanted, wantedAlignment);
}

/**
 * The kernel lets a window start at half the alignment of its largest content when smaller contents could fill the
 * head, and rounds the size up to make that safe. Contents larger than their own alignment do not count as filling.
 */
function windowAlignmentFor(contents: Claim[]): bigint {
  const stepOf = ({ alignment }: Claim) => larger(alignment, MIB);
  const top = largest(MIB, ...contents.map(stepOf));
  const fillers = contents.filter(({ size, alignment }) => size <= alignment);
  let chosen = MIB;
  for (let step = 2n * MIB; step <= top; step *= 2n) {
    const smallerOnes = sum(fillers.filter((claim) => stepOf(claim) < step).map(({ alignment }) => alignment));
    if (smallerOnes === 0n) chosen = step;
    else if (alignUp(smallerOnes, chosen) + chosen < step) chosen = step / 2n;
  }
  return chosen;
}

/** Whether the nearest like window above that kept its place from an earlier round has room. */
function fitsAbove(window: Claim, size: bigint, alignment: bigint): boolean {
  for (let above = window.owner.bus.bridge; above; above = above.bus.bridge) {
    const inside = windowOf(above, window.kind)?.inside;
    if (inside?.isWide === window.isWide)
      return inside.gaps.some(({ base, limit }) => alignUp(base, alignment) + size - 1n <= limit);
  }
  return true;
}
