import * as z from 'zod/mini';
import { PLATFORM_FAULTS, type Platform, type PlatformBridge } from '../../pci/platform';
import { address, maybe, range, space, upTo } from './values';

const option = maybe(z.boolean());
const faults = maybe(z.array(z.enum(PLATFORM_FAULTS)));

const bridge = z.object({
  segment: upTo(0xffffffff),
  firstBus: upTo(0xff),
  lastBus: upTo(0xff),
  ecam: maybe(address),
  apertures: z.array(z.object({ ...range, space, prefetchable: option, cpuBase: address, isInferred: option })),
  combinesPrefetchable: z.boolean(),
  decodes64Bit: z.boolean(),
  dmaAbove4GiB: z.boolean(),
  dmaWindows: maybe(z.array(z.object({ ...range, cpuBase: address }))),
  interrupts: z.array(
    z.object({ device: upTo(31), pin: upTo(4), line: z.int(), isEdge: option, isActiveHigh: option }),
  ),
  rootPortConfig: maybe(address),
} satisfies Record<keyof PlatformBridge, z.ZodMiniType>);

export const platformSchema = z.object({
  name: z.string(),
  title: z.string(),
  hasPorts: z.boolean(),
  ram: z.array(z.object(range)),
  bridges: z.array(bridge),
  needsActiveHigh: option,
  slot: maybe(
    z.object({ device: upTo(31), port: maybe(z.object({ vendorId: upTo(0xffff), deviceId: upTo(0xffff) })) }),
  ),
  faults,
  workaroundsOff: faults,
} satisfies Record<keyof Platform, z.ZodMiniType>);
