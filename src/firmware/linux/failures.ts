/** What was left without addresses or bus numbers, and which request is to blame. */
import { shortAddress } from '../../pci/address';
import { formatSize } from '../../pci/numbers';
import { resourceName } from '../../registers/bars';
import type { Demand, Unassigned } from '../allocator';
import type { BusRange } from '../enumerate';
import type { BootResult } from '../firmware';
import { claimsOn, devicesUnder, homeOf, type Bus, type Claim } from './claims';
import { titleOf } from './programming';

/** Behind windows that were inherited, a failure is no conflict of the root bridge's. */
export function failuresOf(root: Bus, range: BusRange, isInherited: boolean): BootResult {
  const devices = devicesUnder(root);
  const lost = devices.flatMap(({ claims }) => claims.filter(({ bar, place }) => bar && !place));
  const culprits = [...new Set(lost.map(culpritFor))].filter(
    ({ refusal, owner }) => refusal && (!isInherited || owner.bus === root),
  );
  const requests = claimsOn(root)
    .filter(({ place, refusal }) => place ?? refusal)
    .map(demandOf);
  const busless = devices
    .filter(({ isBridge, secondary }) => isBridge && !secondary)
    .map(({ header, boundedBy }): Unassigned => {
      const reason = boundedBy
        ? `It needs a bus number, and all those behind ${shortAddress(boundedBy.header.address)} are in use.`
        : `Its root bus has no bus number left of its ${range.lastBus - range.firstBus + 1}.`;
      return { address: header.address, resource: 'bus', size: undefined, reason };
    });
  return {
    unassigned: [...busless, ...lost.map(explain)],
    conflicts: culprits.map((claim) => ({
      domain: range.domain,
      bus: range.firstBus,
      requests,
      failed: demandOf(claim),
      shortBy: claim.refusal!.shortBy,
    })),
  };
}

function demandOf(claim: Claim): Demand {
  const { size, alignment } = claim.refusal ?? claim;
  return { kind: claim.kind, is64Bit: claim.isWide, length: size, alignment };
}

/** The highest of the windows above a claim that were refused in turn, or else the claim itself. */
function culpritFor(claim: Claim): Claim {
  const home = homeOf(claim);
  return home?.refusal ? culpritFor(home) : claim;
}

function explain(claim: Claim): Unassigned {
  const { index, size, copies } = claim.bar!;
  return {
    address: claim.owner.header.address,
    resource: resourceName(index),
    size: size * BigInt(copies),
    reason: reasonFor(claim),
  };
}

function reasonFor(claim: Claim): string {
  if (claim.owner.isLeftAlone) return 'Linux assigns nothing to a host bridge or to a function without a class.';
  const culprit = culpritFor(claim);
  const { refusal, owner, kind, isWide } = culprit;
  const above = owner.bus.bridge && shortAddress(owner.bus.bridge.header.address);
  if (above && !homeOf(culprit)) return `The bridge ${above} has no ${kind === 'io' ? 'I/O' : 'memory'} window.`;
  if (!refusal) return 'Linux gave up on it.';
  const who = culprit === claim ? 'It' : `The ${titleOf(culprit)} of ${shortAddress(owner.header.address)}`;
  const space = kind === 'io' ? 'I/O space' : isWide ? 'memory' : 'memory below 4 GiB';
  const home = homeOf(culprit);
  const where = home?.isKept
    ? `in the ${titleOf(home)} of ${above} (${formatSize(home.size)}, already set)`
    : above
      ? `behind ${above}`
      : 'on its root bus';
  return `${who} needs ${formatSize(refusal.size)} of ${space}, aligned to ${formatSize(refusal.alignment)}; the best gap ${where} is ${formatSize(refusal.shortBy)} short.`;
}
