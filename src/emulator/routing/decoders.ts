/** The addresses that each function claims or forwards, by its registers as they are now. */
import { shortAddress } from '../../pci/address';
import type { AddressSpace } from '../../pci/host';
import { FIRST_VF_BAR_INDEX, ROM_INDEX, type PciFunction } from '../../pci/machine';
import { formatRange, rangeAt, type Range } from '../../pci/range';
import type { FunctionNode, Tree } from '../../pci/tree';
import { barsOf, barTitle, resourceName, vfBarsOf, type Bar } from '../../registers/bars';
import { sriov, sriovControl, vfCounts } from '../../registers/extended/sr-iov';
import { capabilityBlock } from '../../registers/function-capabilities';
import { headerDefinition } from '../../registers/headers';
import { classCode, command, vendorId } from '../../registers/headers/common';
import { bridgeControl } from '../../registers/headers/type1';
import { classOf, headerBlock, headerTypeOf, isBridge, isSubtractive } from '../../registers/identity';
import { powerControl, powerManagement } from '../../registers/standard/power-management';
import { virtualFunctionsIn } from '../../registers/virtual-functions';
import { rangeInUse, windowsOf } from '../../registers/windows';
import { IDE_CLASS, legacyTaskFile } from '../devices/ide-ports';
import type { BarTarget } from './targets';

/** A condition for decoding. A shut one is named by its cause, and one that the input does not give by its bit. */
export interface Gate {
  name: string;
  isOpen: boolean | undefined;
}

export interface Decoder {
  node: FunctionNode;
  space: AddressSpace;
  /** "BAR 2 (fe840000–fe843fff)". */
  title: string;
  gates: Gate[];
  /** A `possible` match rests on a size or a window that the input does not give. */
  match(address: bigint): 'certain' | 'possible' | undefined;
  /** Why it leaves out an address in its range. */
  exclusion?(address: bigint): string | undefined;
  /** Absent on a bridge's way downstream. */
  target?: (address: bigint) => BarTarget;
  isSubtractive?: boolean;
}

export const holds = (range: Range, address: bigint): boolean => range.base <= address && address <= range.limit;

const VGA_MEMORY = { base: 0xa0000n, limit: 0xbffffn };
const VGA_PORTS = [
  { base: 0x3b0n, limit: 0x3bbn },
  { base: 0x3c0n, limit: 0x3dfn },
];
const ISA_PORTS_END = 0x10000n;
const WINDOW_NAMES = { io: 'I/O', memory: 'memory', prefetchable: 'prefetchable' };

const certainIn = (range: Range) => (address: bigint) => (holds(range, address) ? ('certain' as const) : undefined);

const known = new WeakMap<FunctionNode, Decoder[]>();

export function decodersOf(tree: Tree, node: FunctionNode): Decoder[] {
  let decoders = known.get(node);
  if (!decoders) {
    const forwarding = isBridge(node.fn) ? bridgeDecoders(node) : [...vgaDeviceDecoders(node), ...ideDecoders(node)];
    known.set(node, (decoders = [...barDecoders(tree, node), ...vfDecoders(tree, node), ...forwarding]));
  }
  return decoders;
}

function commandGates(fn: PciFunction, space: AddressSpace): Gate[] {
  const state = capabilityBlock(fn, powerManagement)?.read(powerControl.state);
  return [
    gate(`${space === 'io' ? 'I/O' : 'Memory'} Space Enable`, headerBlock(fn).isSet(command[space])),
    { name: `it is in power state D${state}`, isOpen: !state },
  ];
}

const gate = (name: string, isOpen: boolean | undefined): Gate => ({
  name: isOpen === false ? `${name} is clear` : name,
  isOpen,
});

function barDecoder(node: FunctionNode, bar: Bar & { base: bigint }, gates: Gate[]): Decoder {
  const { base, size, index } = bar;
  const space = bar.kind === 'io' ? 'io' : 'memory';
  const least = rangeAt(base, size ?? (space === 'io' ? 4n : index === ROM_INDEX ? 0x800n : 16n));
  // A BAR is aligned to its size, and an I/O BAR has at most 256 ports.
  const alignment = base & -base;
  const most = rangeAt(base, size ?? (space === 'io' && alignment > 0x100n ? 0x100n : alignment));
  return {
    node,
    space,
    title: `${barTitle(index)} (${size === undefined ? `at ${base.toString(16)}` : formatRange(least)})`,
    gates,
    match: (address) => (holds(least, address) ? 'certain' : holds(most, address) ? 'possible' : undefined),
    target: (address) => ({ kind: 'bar', node, resource: resourceName(index), offset: address - base }),
  };
}

const isAssigned = (bar: Bar): bar is Bar & { base: bigint } => bar.base !== undefined;

function vfGates(physical: PciFunction | undefined): Gate[] {
  const block = physical && capabilityBlock(physical, sriov);
  return [gate('VF Enable', block?.isSet(sriovControl.enable)), gate('VF MSE', block?.isSet(sriovControl.memory))];
}

function barDecoders(tree: Tree, node: FunctionNode): Decoder[] {
  const { fn } = node;
  const physical = virtualFunctionsIn(tree).get(node)?.physical.fn;
  const isVirtual = physical !== undefined || headerBlock(fn).read(vendorId.value) === 0xffff;
  const sliced = new Set(
    (physical ? vfBarsOf(physical) : []).flatMap(({ index, size }) => (size ? [index - FIRST_VF_BAR_INDEX] : [])),
  );
  const rom = headerDefinition(headerTypeOf(fn) ?? 0).rom;
  return barsOf(fn)
    .filter(isAssigned)
    .filter(({ index }) => !sliced.has(index))
    .map((bar) => {
      const gates = isVirtual ? vfGates(physical) : commandGates(fn, bar.kind === 'io' ? 'io' : 'memory');
      if (bar.index === ROM_INDEX) gates.push(gate('Expansion ROM Enable', rom && headerBlock(fn).isSet(rom.enable)));
      return barDecoder(node, bar, gates);
    });
}

/** One SR-IOV BAR holds a slice for each enabled virtual function. */
function vfDecoders(tree: Tree, node: FunctionNode): Decoder[] {
  return vfBarsOf(node.fn)
    .filter(isAssigned)
    .map((bar) => {
      const first = barDecoder(node, bar, vfGates(node.fn));
      const { base, size, index } = bar;
      const block = capabilityBlock(node.fn, sriov);
      const [enabled, total] = [block?.read(vfCounts.enabled), block?.read(vfCounts.total) ?? node.fn.facts.totalVfs];
      if (!size) return { ...first, match: (address) => (first.match(address) ? 'possible' : undefined) };
      const whole = rangeAt(base, size * BigInt(total ?? enabled ?? 1));
      const sliceOf = (address: bigint) => Number((address - base) / size);
      const virtual = new Map(
        [...virtualFunctionsIn(tree)]
          .filter(([, { physical }]) => physical === node)
          .map(([vf, place]) => [place.index, vf]),
      );
      return {
        ...first,
        title: `${barTitle(index)} of ${shortAddress(node.address)} (${formatRange(whole)})`,
        match: certainIn(whole),
        exclusion: (address) =>
          enabled !== undefined && sliceOf(address) >= enabled
            ? `NumVFs is ${enabled}, and this is the slice of VF ${sliceOf(address) + 1}`
            : undefined,
        target(address) {
          const vf = virtual.get(sliceOf(address));
          if (!vf) return first.target!(address);
          return {
            kind: 'bar',
            node: vf,
            resource: resourceName(index - FIRST_VF_BAR_INDEX),
            offset: (address - base) % size,
          };
        },
      };
    });
}

function ideDecoders(node: FunctionNode): Decoder[] {
  const mode = classOf(node.fn) === IDE_CLASS ? headerBlock(node.fn).read(classCode.programmingInterface) : undefined;
  return [0, 1].flatMap((channel): Decoder[] => {
    const base = mode === undefined ? undefined : legacyTaskFile(mode, channel);
    if (base === undefined) return [];
    const target = (address: bigint): BarTarget => ({
      kind: 'bar',
      node,
      resource: `ide${channel}`,
      offset: address - base,
    });
    return [
      {
        node,
        space: 'io',
        title: 'its legacy IDE ports',
        gates: commandGates(node.fn, 'io'),
        match: certainIn(rangeAt(base, 8n)),
        target,
      },
    ];
  });
}

function vgaDecoders(node: FunctionNode, decodesAliases: boolean): Decoder[] {
  const isVgaPort = (address: bigint) =>
    address < ISA_PORTS_END && VGA_PORTS.some((range) => holds(range, decodesAliases ? address & 0x3ffn : address));
  return [
    {
      node,
      space: 'memory',
      title: 'the VGA memory range',
      gates: commandGates(node.fn, 'memory'),
      match: certainIn(VGA_MEMORY),
    },
    {
      node,
      space: 'io',
      title: 'the VGA ports',
      gates: commandGates(node.fn, 'io'),
      match: (address) => (isVgaPort(address) ? 'certain' : undefined),
    },
  ];
}

function vgaDeviceDecoders(node: FunctionNode): Decoder[] {
  const classId = classOf(node.fn);
  const isVga =
    classId === 0x0001 || (classId === 0x0300 && !headerBlock(node.fn).read(classCode.programmingInterface));
  return (isVga ? vgaDecoders(node, false) : []).map((decoder) => ({
    ...decoder,
    target: (offset) => ({ kind: 'bar', node, resource: decoder.space === 'io' ? 'vgaports' : 'vga', offset }),
  }));
}

function bridgeDecoders(node: FunctionNode): Decoder[] {
  const { fn } = node;
  const header = headerBlock(fn);
  const skipsIsaAliases = header.isSet(bridgeControl.isa);
  const windows = windowsOf(fn).flatMap((window): Decoder[] => {
    const range = rangeInUse(window);
    if (!range && window.range !== undefined) return [];
    const space = window.kind === 'io' ? 'io' : 'memory';
    return [
      {
        node,
        space,
        title: `its ${WINDOW_NAMES[window.kind]} window${range ? ` (${formatRange(range)})` : ''}`,
        gates: commandGates(fn, space),
        match: range ? certainIn(range) : () => 'possible',
        exclusion: (address) =>
          space === 'io' && skipsIsaAliases && address < ISA_PORTS_END && address & 0x300n
            ? 'ISA Enable keeps out the top 768 ports of each 1 KiB'
            : undefined,
      },
    ];
  });
  const forwardsVga = header.isSet(bridgeControl.vga);
  const vga = (forwardsVga === false ? [] : vgaDecoders(node, !header.isSet(bridgeControl.vga16))).map(
    (decoder): Decoder =>
      forwardsVga ? decoder : { ...decoder, match: (address) => decoder.match(address) && 'possible' },
  );
  const subtractive = (isSubtractive(fn) ? (['io', 'memory'] as const) : []).map((space): Decoder => ({
    node,
    space,
    title: 'subtractive decode',
    gates: commandGates(fn, space),
    match: () => 'certain',
    isSubtractive: true,
  }));
  return [...vga, ...windows, ...subtractive];
}
