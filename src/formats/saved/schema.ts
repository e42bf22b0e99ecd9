import * as z from 'zod/mini';
import { MOST_STEPS } from '../../pci/history';
import type { BusFacts, SystemFacts } from '../../pci/host';
import { MAX_FUNCTIONS } from '../../pci/limits';
import type { Facts } from '../../pci/machine';
import { bootSchema } from './boot-schema';
import { connectionSchema, dmaSchema, modelSchema } from './devices-schema';
import { platformSchema } from './platform-schema';
import { address, maybe, range, space, upTo } from './values';

const text = maybe(z.string());
const lines = maybe(z.array(z.string()));

const size = address.check(z.refine((value) => value > 0n));
const sparseHex = z.record(
  z.string().check(z.regex(/^0x[0-9a-f]{1,3}$/)),
  z.string().check(z.regex(/^(?:[0-9a-f]{2})*$/)),
);

const log = maybe(
  z.array(z.object({ text: z.string(), time: text, outcome: maybe(z.enum(['failed', 'mended', 'error'])) })),
);

const part = maybe(z.object({ model: z.string(), id: text, options: z.record(z.string(), z.string()) }));

const busFacts = z.object({
  lastBus: maybe(upTo(0xff)),
  apertures: maybe(z.array(z.object({ ...range, space, prefetchable: maybe(z.boolean()), busBase: maybe(address) }))),
  numaNode: maybe(z.int()),
  processor: text,
  part,
  log,
} satisfies Record<keyof BusFacts, z.ZodMiniType>);

const systemFacts = z.object({
  ranges: maybe(z.array(z.object({ ...range, space, kind: z.enum(['ram', 'reserved', 'other']), name: z.string() }))),
  kernelRelease: text,
  pciOptions: lines,
} satisfies Record<keyof SystemFacts, z.ZodMiniType>);

const facts = z.object({
  vendorId: maybe(upTo(0xffff)),
  deviceId: maybe(upTo(0xffff)),
  idsFromNames: maybe(z.boolean()),
  vendorName: text,
  deviceName: text,
  className: text,
  subsystemName: text,
  label: text,
  bars: maybe(
    z.array(
      z.object({
        index: upTo(12),
        kind: z.enum(['io', 'mem32', 'mem64', 'rom']),
        prefetchable: z.boolean(),
        base: maybe(address),
        busBase: maybe(address),
        size: maybe(size),
        origin: maybe(z.enum(['virtual', 'enhanced', 'legacy'])),
      }),
    ),
  ),
  barsUnnumbered: maybe(z.boolean()),
  windows: maybe(
    z.array(
      z.object({
        kind: z.enum(['io', 'memory', 'prefetchable']),
        range: maybe(z.object(range)),
      }),
    ),
  ),
  capabilities: maybe(z.array(z.object({ offset: upTo(0xffc), id: maybe(upTo(0xffff)) })).check(z.maxLength(4096))),
  listsAllCapabilities: maybe(z.boolean()),
  portType: maybe(upTo(15)),
  totalVfs: maybe(upTo(0xffff)),
  link: maybe(
    z.object({
      speed: maybe(z.number()),
      width: maybe(upTo(63)),
      maxSpeed: maybe(z.number()),
      maxWidth: maybe(upTo(63)),
    }),
  ),
  quoted: maybe(z.record(z.string().check(z.regex(/^\d+$/)), z.string())),
  driver: text,
  modules: text,
  irq: maybe(z.int()),
  numaNode: maybe(z.int()),
  iommuGroup: maybe(z.int()),
  slot: text,
  deviceTreeNode: text,
  vitalProductData: lines,
  accessDenied: maybe(z.boolean()),
  log,
  failures: maybe(z.array(z.object({ resource: z.string(), size: maybe(size) }))),
  errorReports: maybe(
    z.array(
      z.object({
        severity: z.enum(['correctable', 'non-fatal', 'fatal']),
        status: maybe(upTo(0xffffffff)),
        mask: maybe(upTo(0xffffffff)),
        count: z.int(),
      }),
    ),
  ),
  part,
  isPlaceholder: maybe(z.boolean()),
  absentWindows: maybe(z.array(z.enum(['io', 'memory', 'prefetchable']))),
  model: maybe(modelSchema),
  connection: maybe(connectionSchema),
  otherSide: text,
  unreadLines: lines,
  // A fact that is added to the model and not here would be lost from every link, so that must not compile.
} satisfies Record<keyof Facts, z.ZodMiniType>);

const memory = z.record(
  z.string().check(z.regex(/^0x[0-9a-f]{0,15}0$/)),
  z.string().check(z.regex(/^(?:[0-9a-f]{2}|\?\?){16}$/)),
);

const savedFunction = z.object({
  root: maybe(upTo(MAX_FUNCTIONS)),
  parent: maybe(upTo(MAX_FUNCTIONS)),
  device: upTo(31),
  function: upTo(7),
  busOffset: maybe(upTo(0xff)),
  domain: maybe(upTo(0xffffffff)),
  config: z.object({ size: z.literal([0x40, 0x80, 0x100, 0x1000]), bytes: sparseHex, known: maybe(sparseHex) }),
  facts,
  memory: maybe(z.record(z.string().check(z.regex(/^\w{1,20}$/)), memory)),
});

const machine = {
  roots: z.array(
    z.object({ domain: upTo(0xffffffff), bus: upTo(0xff), detached: maybe(z.boolean()), facts: maybe(busFacts) }),
  ),
  system: maybe(systemFacts),
  platform: maybe(platformSchema),
  boot: maybe(bootSchema),
  description: text,
  memory: maybe(memory),
  dma: maybe(dmaSchema),
  processors: maybe(
    z.array(z.object({ name: maybe(z.string()), configAddress: maybe(upTo(0xffffffff)), memory: maybe(memory) })),
  ),
};

const step = z.object({
  command: z.string(),
  ...machine,
  functions: z.array(z.union([z.object({ same: upTo(MAX_FUNCTIONS), count: upTo(MAX_FUNCTIONS) }), savedFunction])),
});

export type SavedStep = z.output<typeof step>;

export const savedSchema = z.object({
  title: z.string(),
  warnings: z.array(z.object({ message: z.string(), line: maybe(z.int()) })),
  sources: maybe(z.array(z.object({ name: z.string(), format: z.string(), added: z.array(z.string()) }))),
  ...machine,
  functions: z.array(savedFunction).check(z.minLength(1)),
  history: maybe(z.array(step).check(z.maxLength(MOST_STEPS))),
});
