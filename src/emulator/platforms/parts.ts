/** What the platform tables are written in. Ranges are a bus address and a size, as in a device tree. */
import type { InterruptRoute, PlatformAperture, PlatformBridge } from '../../pci/platform';
import { rangeAt } from '../../pci/range';

export const GIB = 1n << 30n;

export const mapped = (base: bigint, size: bigint, cpuBase = base) => ({ ...rangeAt(base, size), cpuBase });

type MakeAperture = (...range: Parameters<typeof mapped>) => PlatformAperture;
export const io: MakeAperture = (...range) => ({ space: 'io', ...mapped(...range) });
export const memory: MakeAperture = (...range) => ({ space: 'memory', ...mapped(...range) });
export const prefetchable: MakeAperture = (...range) => ({ ...memory(...range), prefetchable: true });

/** Segment 0, every bus number and all three attributes, unless `given` says otherwise. */
export function hostBridge(given: Partial<PlatformBridge>): PlatformBridge {
  const attributes = { combinesPrefetchable: true, decodes64Bit: true, dmaAbove4GiB: true };
  return { segment: 0, firstBus: 0, lastBus: 0xff, apertures: [], interrupts: [], ...attributes, ...given };
}

export const EVERY_DEVICE = Array.from({ length: 32 }, (_, device) => device);
export const PINS = [1, 2, 3, 4];

/** A GIC numbers its shared peripheral interrupts from 32. */
export const sharedPeripheral = (number: number) => 32 + number;

/** `lineOf` counts pins from 0. */
export function activeHighRoutes(devices: number[], lineOf: (pin: number, device: number) => number): InterruptRoute[] {
  return devices.flatMap((device) =>
    PINS.map((pin) => ({ device, pin, line: lineOf(pin - 1, device), isActiveHigh: true })),
  );
}
