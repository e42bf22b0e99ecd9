import * as z from 'zod/mini';
import { DMA_DIRECTIONS, type Connection, type ModelSettings } from '../../pci/devices';
import { address, maybe, range, upTo } from './values';

const option = maybe(z.boolean());

export const modelSchema = z.object({
  ports: maybe(upTo(32)),
  implementedPorts: maybe(upTo(0xffffffff)),
  hasPortMultiplier: option,
  disks: maybe(z.array(upTo(31))),
  pioMode: maybe(upTo(4)),
  udmaMode: maybe(upTo(6)),
  units: maybe(z.array(upTo(7))),
  is32Bit: option,
  isSilent: option,
} satisfies Record<keyof ModelSettings, z.ZodMiniType>);

export const connectionSchema = z.object({
  driver: z.string(),
  savedAttributes: upTo(7),
  summary: z.string(),
  found: z.array(z.object({ title: z.string(), detail: z.string(), path: maybe(z.string()) })),
} satisfies Record<keyof Connection, z.ZodMiniType>);

const buffer = z.object({ ...range, owner: z.string() });
const MOST_BYTES = 1n << 20n;
const isSmall = z.refine<{ base: bigint; limit: bigint }>(({ base, limit }) => limit - base < MOST_BYTES);

export const dmaSchema = z.object({
  buffers: z.array(buffer.check(isSmall)),
  mappings: z.array(
    z.extend(buffer, { direction: z.enum(DMA_DIRECTIONS), busAddress: address, bounce: maybe(address) }).check(isSmall),
  ),
});
