/** The windows that got less than they asked for, and whether anything suffers by it. */
import { shortAddress, type Address } from '../../pci/address';
import type { WindowKind } from '../../pci/machine';
import { formatSize } from '../../pci/numbers';
import { formatRange, rangeAt } from '../../pci/range';
import { claimsOn, devicesUnder, homeOf, isRom, windowsOf, type Bus, type Claim } from './claims';
import { titleOf } from './programming';

export interface Shortfall {
  address: Address;
  resource: WindowKind;
  size: bigint;
  shortBy: bigint;
  /** What goes without: BARs, contents known only by their total, room that those would merely like, or spare room. */
  loss: 'bars' | 'unseen' | 'optional' | 'spare';
  reason: string;
}

export function shortfallsOf(root: Bus): Shortfall[] {
  return devicesUnder(root)
    .flatMap(windowsOf)
    .flatMap((window) => {
      const refusal = window.place ? window.refusedGrowth : window.refusal;
      if (!refusal) return [];
      const { size, shortBy } = refusal;
      const request = window.place
        ? `It has ${formatSize(window.size)} and asks for ${formatSize(size)}`
        : `It asks for ${formatSize(size)}`;
      const reason = `${request}; ${shortageAround(window, shortBy)}.`;
      return [
        { address: window.owner.header.address, resource: window.kind, size, shortBy, loss: lossBy(window), reason },
      ];
    });
}

function shortageAround(window: Claim, shortBy: bigint): string {
  const [home, { bridge }] = [homeOf(window), window.owner.bus];
  if (!bridge) return `the best gap on its root bus is ${formatSize(shortBy)} short`;
  const above = shortAddress(bridge.header.address);
  if (!home?.place) return `${above} above it has no ${titleOf(window)}`;
  const range = formatRange(rangeAt(home.place.base, home.size));
  return `the ${titleOf(home)} of ${above} (${range}${home.isKept ? ', already set' : ''}) is ${formatSize(shortBy)} short`;
}

function lossBy(window: Claim): Shortfall['loss'] {
  const contents = claimsOn(window.owner.secondary!).filter((claim) => homeOf(claim) === window);
  const losses = contents.flatMap((claim) =>
    claim.window ? lossBy(claim) : claim.place || isRom(claim) ? [] : 'bars',
  );
  const { unseen, place, size } = window;
  if (unseen && !place) losses.push('unseen');
  if (unseen && size < unseen.size + unseen.optional) losses.push('optional');
  return (['bars', 'unseen', 'optional'] as const).find((loss) => losses.includes(loss)) ?? 'spare';
}
