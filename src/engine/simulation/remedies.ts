/** What people change when something does not fit. `fixes.ts` finds out which of these work. */
import { shortAddress } from '../../pci/address';
import { groupBy } from '../../pci/grouping';
import { alignUp, counted, floorPowerOfTwo, formatSize, larger } from '../../pci/numbers';
import { FOUR_GIB } from '../../pci/range';
import type { FunctionNode } from '../../pci/tree';
import { classOf } from '../../registers/identity';
import { resourcesOf } from '../resources';
import { apertureRemedies } from './aperture-remedies';
import { smallerSizesOf, takesHint, type HintName } from './hardware-changes';
import { kernelParameters } from './kernel-remedies';
import { doublings, GIB, MIB, type Ladder, type Remedy } from './remedy';
import { replayRemedies } from './replay-remedies';
import { fits, type Simulation } from './scenario';
import { isQemuX86, SETTINGS, settingsOf, typedSize } from './settings';

/** What QEMU gives a CPU model that does not say. */
const DEFAULT_ADDRESS_BITS = 40;

/** The least intrusive come first. */
export function remediesFor(simulation: Simulation): Ladder[] {
  const apertures = apertureRemedies(simulation);
  return [
    above4G(simulation),
    ...guestApertures(simulation),
    ...kernelParameters(simulation),
    ...(simulation.isReplay ? replayRemedies(simulation, apertures) : []),
    ioWindows(simulation),
    ...reserveHints(simulation),
    ...apertures,
    fits(simulation) ? [] : smallerBars(simulation),
  ].filter((ladder) => ladder.length > 0);
}

function above4G({ prepared: { machine } }: Simulation): Ladder {
  if (machine.boot?.above4G !== false) return [];
  const typed: Remedy['typed'] =
    machine.platform?.name === 'virt'
      ? [{ where: 'QEMU option', text: '-machine highmem=on' }]
      : [{ where: 'Firmware setting', text: 'Above 4G Decoding: Enabled' }];
  return [{ summary: 'Allow addresses above 4 GiB', changes: ['above-4g=on'], typed }];
}

function guestApertures({ prepared, firmware }: Simulation): Ladder[] {
  if (!isQemuX86(prepared.machine) || (firmware !== 'edk2' && firmware !== 'seabios')) return [];
  const { cpuAddressBits = DEFAULT_ADDRESS_BITS, ramSize = 0n, reservedMemoryEnd = 0n } = settingsOf(prepared.machine);
  const withBits = (bits: number): Remedy => ({
    summary: `Give the CPU ${bits} address bits`,
    changes: [`phys-bits=${bits}`],
    typed: [{ where: 'QEMU option', text: `-cpu …,phys-bits=${bits}` }],
    caveat: 'Keep your CPU model in place of the dots. Under KVM the host’s CPU needs as many bits.',
  });
  const bitsAlone = Array.from({ length: Math.max(0, 48 - cpuAddressBits) }, (_, at) =>
    withBits(cpuAddressBits + at + 1),
  );
  if (firmware !== 'edk2') return [bitsAlone];
  const total = resourcesOf(prepared).reduce((sum, { bar, copies }) => sum + (bar?.size ?? 0n) * BigInt(copies), 0n);
  const most = larger(8n * total, 1024n * GIB);
  const wholeGib = Array.from({ length: 1023 }, (_, at) => BigInt(at + 1) * GIB);
  const widened = [...wholeGib, ...doublings(1024n * GIB, most)].map((size): Remedy => {
    // OVMF puts the aperture past RAM, aligned to the largest power of two in its size.
    const top = larger(FOUR_GIB + ramSize, reservedMemoryEnd);
    const bits = (alignUp(top, floorPowerOfTwo(size)) + size - 1n).toString(2).length;
    const more = bits > cpuAddressBits ? withBits(bits) : undefined;
    return {
      summary: `Make OVMF’s 64-bit aperture ${formatSize(size)}${more ? `, and give the CPU ${bits} address bits` : ''}`,
      changes: [`mmio64=${typedSize(size)}`, ...(more?.changes ?? [])],
      typed: [
        { where: 'QEMU option', text: `-fw_cfg name=opt/ovmf/X-PciMmio64Mb,string=${size / MIB}` },
        ...(more?.typed ?? []),
      ],
      caveat: more?.caveat,
    };
  });
  const isSettable = ({ changes }: Remedy) =>
    Number(changes[1]?.split('=')[1] ?? 0) <= SETTINGS['phys-bits']!.bounds![1];
  return [widened.filter(isSettable), bitsAlone];
}

/** QEMU takes the I/O window out of a root port with `io-reserve=0`. */
function ioWindows({ prepared }: Simulation): Ladder {
  const users = resourcesOf(prepared).filter(({ bar }) => bar?.kind === 'io');
  const ports = prepared.tree.nodes.filter(
    ({ id, fn }) =>
      fn.facts.absentWindows?.includes('io') &&
      takesHint(fn, 'io-reserve') &&
      users.some(({ node }) => node.id.startsWith(`${id}/`)),
  );
  return ports.length > 0 ? [hintOn(ports, 'io-reserve', '4K')] : [];
}

function hintOn(bridges: FunctionNode[], name: HintName, value: string): Remedy {
  const which = bridges.length === 1 ? shortAddress(bridges[0]!.address) : counted(bridges.length, 'bridge');
  return {
    summary: `Set ${name}=${value} on ${which}`,
    changes: bridges.map(({ id }) => `${name}@${id}=${value}`),
    typed: bridges.map(({ fn: { facts }, address }) => ({
      where: 'QEMU option',
      text: facts.part?.id
        ? `-device ${facts.part.model},id=${facts.part.id},…,${name}=${value}`
        : `${name}=${value} on the -device at ${shortAddress(address)}`,
    })),
  };
}

const HINTS_FOR: Record<string, HintName[]> = {
  io: ['io-reserve'],
  memory: ['mem-reserve'],
  prefetchable: ['pref64-reserve', 'pref32-reserve'],
  bus: ['bus-reserve'],
};

/** Each rung takes the padding from one more bridge: the most padded first, and of equals the empty ones. */
function reserveHints({ prepared, paddings, firmware }: Simulation): Ladder[] {
  if (firmware === 'linux') return [];
  return [...groupBy(paddings, ({ kind }) => kind)].flatMap(([kind, own]) =>
    HINTS_FOR[kind]!.map((name) => {
      const nodes = [...groupBy(own, ({ id }) => id)]
        .map(([id, [first]]) => ({ node: prepared.tree.byId.get(id)!, amount: first!.amount }))
        .filter(({ node, amount }) => amount > 0n && takesHint(node.fn, name))
        .sort((a, b) => Number(b.amount - a.amount) || a.node.children.length - b.node.children.length)
        .map(({ node }) => node);
      return nodes.map((_, at): Remedy => ({
        ...hintOn(nodes.slice(0, at + 1), name, '0'),
        caveat: 'A device that is plugged in there later gets none of that space.',
      }));
    }),
  );
}

/** What a graphics card's BAR is while Resizable BAR is off. */
const UNRESIZED = 256n * MIB;
const DISPLAY_CLASS = 0x03;

/** Each rung halves the limit on every BAR that can be resized. */
function smallerBars({ prepared }: Simulation): Ladder {
  const resizable = resourcesOf(prepared).flatMap(({ node, bar, copies }) => {
    if (!bar?.size || !bar.prefetchable || bar.index > 5 || copies > 1) return [];
    const offered = smallerSizesOf(node.fn, bar.index, bar.size);
    // A log does not list capabilities, so the card may well have this one.
    const isPresumed = !offered && !node.fn.config.isKnown(0x100, 0x104) && !node.fn.facts.listsAllCapabilities;
    const mayShrink = isPresumed && (classOf(node.fn) ?? 0) >> 8 === DISPLAY_CLASS && bar.size > UNRESIZED;
    const sizes = offered ?? (mayShrink ? [UNRESIZED] : []);
    return sizes.length > 0 ? [{ node, index: bar.index, size: bar.size, sizes, isPresumed }] : [];
  });
  const largest = resizable.map(({ size }) => size).reduce(larger, MIB);
  return doublings(MIB, floorPowerOfTwo(largest) - 1n)
    .reverse()
    .flatMap((limit): Remedy[] => {
      const shrunk = resizable
        .filter(({ size }) => size > limit)
        .map((each) => ({ ...each, to: each.sizes.find((size) => size <= limit) ?? each.sizes.at(-1)! }));
      if (!shrunk.some(({ to }) => to === limit)) return [];
      const [{ node, index, isPresumed }] = shrunk as [(typeof shrunk)[number]];
      const which =
        shrunk.length === 1 ? `BAR ${index} of ${shortAddress(node.address)}` : counted(shrunk.length, 'BAR');
      const text = limit === UNRESIZED ? 'Re-Size BAR Support: Disabled' : `Resizable BAR size: ${formatSize(limit)}`;
      return [
        {
          summary: `Resize ${which} to ${formatSize(limit)}`,
          changes: shrunk.map((each) => `bar${each.index}@${each.node.id}=${typedSize(each.to)}`),
          typed: [{ where: 'Firmware setting', text }],
          caveat: isPresumed
            ? 'The input does not say whether the card can resize it; `sudo lspci -vvv` does.'
            : 'Not all firmware offers a size. From Linux 6.1, the device’s `resourceN_resize` file sets one.',
        },
      ];
    });
}
