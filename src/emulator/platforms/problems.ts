/** The rules that a platform's parts must keep. */
import { hex } from '../../pci/numbers';
import type { AddressSpace } from '../../pci/host';
import type { Platform, PlatformBridge } from '../../pci/platform';
import { FOUR_GIB, overlaps, rangeAt, sizeOf, type Range } from '../../pci/range';
import { ECAM_BUS_SIZE, ecamRangeOf } from './host-bridges';

interface Claim extends Range {
  space: AddressSpace;
  owner: string;
}

/** No message holds an address, so a problem reads the same until it is mended. */
export function problemsIn(platform: Platform): string[] {
  const cpuClaims: Claim[] = platform.ram.map((range, at) => ({ ...range, space: 'memory', owner: `RAM range ${at}` }));
  const problems: string[] = [];
  platform.bridges.forEach((bridge, index) => {
    const name = `host bridge ${index}`;
    const apertures = bridge.apertures.map((each, at) => ({ ...each, owner: `aperture ${at} of ${name}` }));
    const windows = (bridge.dmaWindows ?? []).map((each, at) => ({
      ...each,
      space: 'memory' as const,
      owner: `DMA window ${at} of ${name}`,
    }));
    for (const each of apertures)
      cpuClaims.push({
        ...each,
        ...rangeAt(each.cpuBase, sizeOf(each)),
        space: platform.hasPorts ? each.space : 'memory',
      });
    const ecam = ecamRangeOf(bridge);
    if (ecam) cpuClaims.push({ ...ecam, space: 'memory', owner: `the ECAM of ${name}` });
    if (bridge.rootPortConfig !== undefined)
      cpuClaims.push({
        ...rangeAt(bridge.rootPortConfig, 0x1000n),
        space: 'memory',
        owner: `the root port of ${name}`,
      });
    problems.push(...clashes(apertures, 'bus'), ...clashes(windows, 'bus'), ...bridgeProblems(platform, bridge, index));
  });
  return [...problems, ...clashes(cpuClaims, 'CPU')];
}

function clashes(claims: Claim[], side: 'bus' | 'CPU'): string[] {
  return claims.flatMap((claim, index) => {
    const bits = claim.space === 'io' ? 32 : 64;
    if (claim.limit >= (bits === 32 ? FOUR_GIB : FOUR_GIB * FOUR_GIB))
      return [`The ${side} addresses of ${claim.owner} run past ${bits} bits.`];
    return claims
      .slice(0, index)
      .filter((other) => other.space === claim.space && overlaps(other, claim))
      .map((other) => `The ${side} addresses of ${claim.owner} overlap ${other.owner}.`);
  });
}

function bridgeProblems(platform: Platform, bridge: PlatformBridge, index: number): string[] {
  const rival = platform.bridges
    .slice(0, index)
    .findIndex(
      (other) =>
        other.segment === bridge.segment && other.firstBus <= bridge.lastBus && bridge.firstBus <= other.lastBus,
    );
  const activeLow = platform.needsActiveHigh && bridge.interrupts.find(({ isActiveHigh }) => !isActiveHigh);
  return [
    rival >= 0 && `Host bridges ${rival} and ${index} share bus numbers.`,
    (bridge.ecam ?? 0n) % ECAM_BUS_SIZE !== 0n && `The ECAM of host bridge ${index} must start on a multiple of 1 MiB.`,
    (bridge.rootPortConfig ?? 0n) % 0x1000n !== 0n &&
      `The root port of host bridge ${index} must start on a multiple of 4 KiB.`,
    activeLow &&
      `The interrupt controller cannot take an active-low line, so the route of device ${hex(activeLow.device, 2)} on host bridge ${index} must say active-high.`,
  ].filter((problem) => typeof problem === 'string');
}
