/** Shares what a hot-plug bridge's windows have to spare among the bridges behind it. */
import { WINDOW_KINDS, type WindowKind } from '../../pci/machine';
import { alignDown, alignUp, smaller } from '../../pci/numbers';
import { busesBehind, claimsOn, homeKindOf, windowOf, windowsOf, type Bus, type Device } from './claims';

/**
 * The kernel looks no further than the first bridge below the root bus's own that has no window yet, and shares only
 * if that one is a hot-plug bridge. So a switch under a root port gets nothing this way in the first round.
 */
export function shareSpareSpace(bus: Bus): void {
  for (const behind of busesBehind(bus)) {
    const bridge = behind.bridge!;
    if (!bus.bridge || windowsOf(bridge).some(({ place }) => place)) shareSpareSpace(behind);
    else if (bridge.isHotplug)
      for (const kind of WINDOW_KINDS) {
        const window = windowOf(bridge, kind);
        if (window) grant(bridge, kind, window.alignment, window.alignment + window.size);
      }
  }
}

/** `from` and `to` (exclusive) are only a trial layout, by which losses to alignment are reckoned. */
export function grant(bridge: Device, kind: WindowKind, from: bigint, to: bigint): void {
  const window = windowOf(bridge, kind);
  if (!window || window.isWithdrawn || bridge.isCardbus) return;
  let next = smaller(alignUp(from, window.alignment), to);
  // The kernel can arrive at a size that no register holds, which in hardware would overlap a neighbour.
  const size = alignUp(to - next, 1n << window.window!.registers.shift);
  if (!window.place && next < to && to - next !== window.size) Object.assign(window, { size, wish: undefined });

  const bus = bridge.secondary!;
  const prefetchable = windowOf(bridge, 'prefetchable');
  for (const claim of claimsOn(bus))
    if (claim.size > 0n && !claim.isWithdrawn && homeKindOf(claim, prefetchable) === kind)
      next = smaller(alignUp(next, claim.alignment) + claim.size, to);

  const bridges = bus.devices.filter(({ secondary }) => secondary);
  const heirs = bridges.some(({ isHotplug }) => isHotplug) ? bridges.filter(({ isHotplug }) => isHotplug) : bridges;
  const share = heirs.length > 0 ? (to - next) / BigInt(heirs.length) : 0n;
  for (const heir of heirs) {
    const own = windowOf(heir, kind);
    if (!own) continue;
    const [start, end] = [next - own.size, next + alignDown(share, own.alignment)];
    grant(heir, kind, start, end);
    // The kernel adds where it might have assigned, which shifts the alignment of the next share.
    next = start + end;
  }
}
