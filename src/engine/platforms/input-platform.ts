import type { Platform } from '../../pci/platform';
import { aperturesOf } from '../apertures';
import { cached } from '../open-machine';

/** The platform that the machine was moved to, or else the one that its input describes. */
export const platformOf = cached(
  (open): Platform =>
    open.machine.platform ?? {
      name: 'input',
      title: 'As the input describes it',
      hasPorts: true,
      ram: [],
      bridges: [...aperturesOf(open)].map(([{ bus }, apertures]) => ({
        segment: bus.domain,
        firstBus: bus.bus,
        lastBus: bus.facts?.lastBus ?? 0xff,
        apertures: apertures.map(({ space, base, limit, cpuBase = base }) => ({ space, base, limit, cpuBase })),
        combinesPrefetchable: true,
        decodes64Bit: true,
        dmaAbove4GiB: true,
        interrupts: [],
      })),
    },
);
