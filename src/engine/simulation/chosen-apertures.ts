import type { Aperture } from '../../firmware/allocator';
import type { Machine } from '../../pci/machine';
import type { PlatformAperture } from '../../pci/platform';
import { without } from '../../pci/range';
import { withPlatform } from '../platforms/moving';

const END_OF_LEGACY = { io: 0x1000n, memory: 0x10_0000n };

/** Gives the first host bridge the apertures that firmware chose. The legacy ports and the VGA range stay. */
export function withChosenApertures(machine: Machine, all: readonly Aperture[] | undefined): Machine {
  const { platform } = machine;
  const first = platform?.bridges[0];
  if (!all || !first) return machine;
  const chosen = all
    .filter(({ base, limit }) => base <= limit)
    .map(({ space, base, limit, prefetchable }): PlatformAperture => {
      const old = first.apertures.find((each) => each.space === space && each.base <= base && base <= each.limit);
      const cpuBase = old ? base + old.cpuBase - old.base : base;
      return { space, base, limit, cpuBase, ...(prefetchable && { prefetchable }) };
    });
  const legacy = first.apertures
    .filter(({ space, base }) => platform.hasPorts && base < END_OF_LEGACY[space])
    .flatMap((aperture) => {
      const taken = chosen.filter(({ space }) => space === aperture.space);
      const pieces = without(aperture, { base: END_OF_LEGACY[aperture.space], limit: aperture.limit });
      return taken.reduce((rest, hole) => rest.flatMap((piece) => without(piece, hole)), pieces);
    })
    .map((aperture) => ({ ...aperture, cpuBase: aperture.base }));
  const ram = chosen
    .filter(({ space }) => space === 'memory')
    .reduce((rest, hole) => rest.flatMap((piece) => without(piece, hole)), platform.ram);
  const bridges = platform.bridges.with(0, { ...first, apertures: [...legacy, ...chosen] });
  return withPlatform(machine, { ...platform, ram, bridges });
}
