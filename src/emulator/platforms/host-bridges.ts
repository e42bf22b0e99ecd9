/** Questions about a platform's host bridges. */
import type { RootBus } from '../../pci/machine';
import type { Platform, PlatformBridge } from '../../pci/platform';
import { rangeAt, type Range } from '../../pci/range';

/** The name of the platform that an input describes, edited or not. */
export const INPUT_PLATFORM = 'input';

export const ECAM_BUS_SIZE = 1n << 20n;

export function bridgeHolding(
  platform: Platform | undefined,
  { domain, bus }: Pick<RootBus, 'domain' | 'bus'>,
): PlatformBridge | undefined {
  return platform?.bridges.find(
    ({ segment, firstBus, lastBus }) => segment === domain && firstBus <= bus && bus <= lastBus,
  );
}

/** The CPU addresses of its own buses' configuration space. */
export function ecamRangeOf({ ecam, firstBus, lastBus }: PlatformBridge): Range | undefined {
  if (ecam === undefined) return undefined;
  return rangeAt(ecam + BigInt(firstBus) * ECAM_BUS_SIZE, BigInt(lastBus - firstBus + 1) * ECAM_BUS_SIZE);
}
