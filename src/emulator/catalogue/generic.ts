/** Parts of no particular make, whose options say what a card's data sheet would. */
import { FIRST_VF_BAR_INDEX, ROM_INDEX, type StatedBar } from '../../pci/machine';
import { InputError } from '../../pci/problems';
import { resizableBar, resizableBarEntry } from '../../registers/extended/resizable-bar';
import type { CapabilityPlan } from './build-function';
import { aerAt, ariAt, endpointAt, msiAt, msiXAt, powerAt, sriovAt } from './capability-plans';
import { GENERIC_BRIDGES } from './generic-bridges';
import { barFrom, barSizeFrom, classFrom, countFrom, refusal, switchFrom } from './generic-options';
import { genericPart, LINK_OPTIONS, linkFrom, type ReadOption } from './generic-part';
import type { PartDefinition, Socket } from './part';

const [KIB, MIB, TIB] = [1n << 10n, 1n << 20n, 1n << 40n];
const SMALLEST_FRAME_BUFFER = 256n * MIB;
const BAR_NAMES = [0, 1, 2, 3, 4, 5].map((index) => `bar${index}`);
const ROM_OPTION = { rom: 'The size of its expansion ROM, if it has one.' };

const wideBar = (index: number, size: bigint, prefetchable = true): StatedBar => ({
  index,
  kind: 'mem64',
  prefetchable,
  size,
});

function romFrom(read: ReadOption): StatedBar[] {
  const size = read('rom', barSizeFrom(2n * KIB, 16n * MIB));
  return size ? [{ index: ROM_INDEX, kind: 'rom', prefetchable: false, size }] : [];
}

const expressEndpoint = (read: ReadOption, socket: Socket, width: number) => [
  powerAt(0x40),
  endpointAt(0x70, socket, { ...linkFrom(read, width), functionReset: true }),
  aerAt(0x100),
];

function resizableAt(offset: number, { index, size }: StatedBar, largest: bigint): CapabilityPlan {
  const { capability, control } = resizableBarEntry(0);
  const everySize = (2n * largest - SMALLEST_FRAME_BUFFER) / MIB;
  const code = Math.log2(Number(size! / MIB));
  return {
    definition: resizableBar,
    offset,
    values: [
      [capability.sizes, everySize],
      [control.index, index],
      [control.count, 1],
      [control.size, code],
    ],
  };
}

const gpu = genericPart(
  {
    model: 'gpu',
    title: 'GPU',
    role: 'endpoint',
    deviceId: 0xff10,
    options: {
      memory: 'The largest size of BAR 1; 16G by default.',
      'bar-size': 'The size that BAR 1 is set to; all of its memory by default.',
      resizable: 'It has a Resizable BAR capability; true by default.',
      ...ROM_OPTION,
      ...LINK_OPTIONS,
    },
  },
  (read, socket) => {
    const frameBufferSize = barSizeFrom(SMALLEST_FRAME_BUFFER, TIB);
    const size = read('bar-size', frameBufferSize);
    const memory = read('memory', frameBufferSize) ?? (size && size > 16n << 30n ? size : 16n << 30n);
    if (size && size > memory) throw new InputError('`bar-size` is larger than `memory`. Lower it, or raise `memory`.');
    const frameBuffer = wideBar(1, size ?? memory);
    return {
      classCode: 0x030200,
      bars: [
        { index: 0, kind: 'mem32', prefetchable: false, size: 16n * MIB },
        frameBuffer,
        wideBar(3, 32n * MIB),
        ...romFrom(read),
      ],
      capabilities: [
        ...expressEndpoint(read, socket, 16),
        msiAt(0xb0),
        (read('resizable', switchFrom) ?? true) && resizableAt(0x150, frameBuffer, memory),
      ],
    };
  },
);

const drive = genericPart(
  { model: 'nvme-drive', title: 'NVMe drive', role: 'endpoint', deviceId: 0xff11, options: LINK_OPTIONS },
  (read, socket) => ({
    classCode: 0x010802,
    bars: [wideBar(0, 16n * KIB, false)],
    capabilities: [...expressEndpoint(read, socket, 4), msiXAt(0xb0, 64, 0, 0x2000, 0x3000)],
  }),
);

const nic = genericPart(
  {
    model: 'sriov-nic',
    title: 'SR-IOV NIC',
    role: 'endpoint',
    deviceId: 0xff12,
    options: {
      vfs: 'TotalVFs: how many virtual functions it can have; 8 by default.',
      'vf-size': 'The size of each virtual function’s BAR; 1M by default.',
      'vf-offset': 'First VF Offset; 8 by default.',
      'vf-stride': 'VF Stride; 1 by default. Two ports of one card need 2.',
      ...ROM_OPTION,
      ...LINK_OPTIONS,
    },
  },
  (read, socket) => {
    const [offset = 8, stride = 1] = ['vf-offset', 'vf-stride'].map((name) => read(name, countFrom(1, 4096)));
    const total = read('vfs', countFrom(1, 4096)) ?? 8;
    if (offset + stride * total > 0xffff)
      throw new InputError('These virtual functions run past bus ff. Lower `vfs` or `vf-stride`.');
    return {
      classCode: 0x020000,
      bars: [
        wideBar(0, 32n * MIB),
        wideBar(FIRST_VF_BAR_INDEX, read('vf-size', barSizeFrom(4n * KIB, TIB)) ?? MIB),
        ...romFrom(read),
      ],
      capabilities: [
        ...expressEndpoint(read, socket, 8),
        msiXAt(0xb0, 64, 0, 0x2000, 0x3000),
        ariAt(0x150, 0),
        sriovAt(0x160, total, 0xff13, offset, stride),
      ],
    };
  },
);

function barsFrom(read: ReadOption): StatedBar[] {
  return BAR_NAMES.flatMap((name, index) => {
    const bar = read(name, (text) => {
      const parsed = barFrom(text, name);
      if (parsed.kind === 'mem64' && (index === 5 || read(`bar${index + 1}`, () => true)))
        throw refusal(name, text, 'a 64-bit BAR the next number too, for its upper half: use bar0, bar2 and bar4');
      return parsed;
    });
    return bar ? [{ ...bar, index }] : [];
  });
}

const device = genericPart(
  {
    model: 'device',
    title: 'Plain device',
    role: 'endpoint',
    deviceId: 0xff14,
    options: {
      class: 'Its class code in hex, such as 1200.',
      ...Object.fromEntries(BAR_NAMES.map((name) => [name, 'io, mem32 or mem64, perhaps pref, and a size.'])),
      express: 'It is PCI Express; by default, if its bus is.',
      ...ROM_OPTION,
      ...LINK_OPTIONS,
    },
  },
  (read, socket) => {
    const expressCapabilities = expressEndpoint(read, socket, 1);
    return {
      classCode: read('class', classFrom) ?? 0xff0000,
      bars: [...barsFrom(read), ...romFrom(read)],
      capabilities: (read('express', switchFrom) ?? socket.isExpress) ? expressCapabilities : [],
    };
  },
);

export const GENERIC_PARTS: readonly PartDefinition[] = [...GENERIC_BRIDGES, gpu, drive, nic, device];
