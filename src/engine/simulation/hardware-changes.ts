/** A scenario's changes that name a place: a BAR's size, a reserve hint, a host bridge's aperture. */
import { buildPart, partNamed } from '../../emulator/catalogue';
import { bridgeHolding } from '../../emulator/platforms/host-bridges';
import { mapMachine, type PciFunction } from '../../pci/machine';
import { isPowerOfTwo } from '../../pci/numbers';
import { InputError } from '../../pci/problems';
import { contains, overlaps, rangeAt, without } from '../../pci/range';
import type { FunctionNode } from '../../pci/tree';
import { barsOf } from '../../registers/bars';
import { WritableBlock } from '../../registers/block';
import { entriesOf, offersSize, resizableBar } from '../../registers/extended/resizable-bar';
import { capabilityBlock } from '../../registers/function-capabilities';
import { openCapabilities } from '../../registers/open-capabilities';
import { busNumbers } from '../../registers/headers/shared';
import { headerType } from '../../registers/headers/common';
import { reserveHints } from '../../registers/standard/vendor/resource-reserve';
import { withMachine, type OpenMachine } from '../open-machine';
import { platformOf } from '../platforms/input-platform';
import { withPlatform } from '../platforms/moving';
import { parseSize, typedSize } from './settings';

const HINTS = {
  'bus-reserve': reserveHints.buses,
  'io-reserve': reserveHints.io,
  'mem-reserve': reserveHints.memory,
  'pref32-reserve': reserveHints.prefetchable32,
  'pref64-reserve': reserveHints.prefetchable64,
};
export type HintName = keyof typeof HINTS;

/** Resizable BAR's size codes count doublings of this. */
const SMALLEST_RESIZED = 1n << 20n;
const sizeCodeOf = (size: bigint) => (size / SMALLEST_RESIZED).toString(2).length - 1;

export function withHardwareChange(open: OpenMachine, name: string, place: string, value: string): OpenMachine {
  const refusal = (why: string) => new InputError(`The change ${`${name}@${place}=${value}`.slice(0, 90)} ${why}.`);
  if (/^aperture(?:32|64)$/.test(name)) return withAperture(open, place, value, refusal);
  const node = open.tree.byId.get(place);
  if (!node) throw refusal('names no function of this machine. Leave it out');
  const amount = parseSize(value);
  if (amount === undefined) throw refusal('needs a size, such as 0 or 256M');
  const changed = /^bar[0-5]$/.test(name)
    ? withBarSize(node.fn, Number(name[3]), amount)
    : Object.hasOwn(HINTS, name) && withHint(open, node, name as HintName, amount);
  if (!changed)
    throw refusal('is not one that this function takes. Name one of its BARs with a power of two, or a reserve hint');
  return withMachine(
    open,
    mapMachine(open.machine, (fn) => (fn === node.fn ? changed : fn)),
  );
}

function resizeEntryOf(fn: PciFunction, index: number) {
  const block = capabilityBlock(fn, resizableBar);
  const entry = block && entriesOf(block).find(({ control }) => block.read(control.index) === index);
  return entry && { block, entry };
}

/** The sizes below `size` that the BAR's Resizable BAR entry offers, largest first. Undefined without an entry. */
export function smallerSizesOf(fn: PciFunction, index: number, size: bigint): bigint[] | undefined {
  const found = resizeEntryOf(fn, index);
  if (!found) return undefined;
  const sizes: bigint[] = [];
  for (let each = size / 2n; each >= SMALLEST_RESIZED; each /= 2n)
    if (offersSize(found.block, found.entry, sizeCodeOf(each))) sizes.push(each);
  return sizes;
}

function withBarSize(fn: PciFunction, index: number, size: bigint): PciFunction | undefined {
  const bar = barsOf(fn).find((each) => each.index === index);
  if (!bar || bar.kind === 'io' || !isPowerOfTwo(size) || size < 16n) return undefined;
  if (bar.kind === 'mem32' && size >> 32n) return undefined;
  const config = fn.config.clone();
  const found = resizeEntryOf(fn, index);
  if (found && size >= SMALLEST_RESIZED)
    new WritableBlock(config, found.block.offset).set(found.entry.control.size, sizeCodeOf(size));
  const others = fn.facts.bars?.filter((each) => each.index !== index) ?? [];
  const bars = [...others, { index, kind: bar.kind, prefetchable: bar.prefetchable, size }];
  return { ...fn, config, facts: { ...fn.facts, bars: bars.sort((a, b) => a.index - b.index) } };
}

const reserveBlockOf = (fn: PciFunction) => openCapabilities(fn).find(({ short }) => short === 'Reserve')?.block;
const isPartWith = ({ facts: { part } }: PciFunction, name: HintName) =>
  part !== undefined && partNamed(part.model)?.options[name] !== undefined;

export const takesHint = (fn: PciFunction, name: HintName): boolean => !!reserveBlockOf(fn) || isPartWith(fn, name);

function withHint(open: OpenMachine, { fn, parent }: FunctionNode, name: HintName, amount: bigint) {
  if (!takesHint(fn, name)) return undefined;
  const text = name === 'bus-reserve' ? `${amount}` : typedSize(amount);
  const part = fn.facts.part && { ...fn.facts.part, options: { ...fn.facts.part.options, [name]: text } };
  const block = reserveBlockOf(fn);
  if (block) {
    const config = fn.config.clone();
    new WritableBlock(config, block.offset).set(HINTS[name].value, amount);
    const regainsIo = name === 'io-reserve' && amount > 0n;
    const absentWindows = fn.facts.absentWindows?.filter((kind) => kind !== 'io' || !regainsIo);
    return { ...fn, config, facts: { ...fn.facts, ...(part && { part }), ...(absentWindows && { absentWindows }) } };
  }
  // QEMU adds the capability only once a hint is set, so the part is built again.
  const socket = { isExpress: open.machine.platform?.name !== 'pc', isRootBus: !parent };
  const { config, facts } = buildPart(part!, { ...socket, acpiHotplug: open.machine.boot?.acpiHotplug });
  for (const [offset, size] of [[headerType.register.offset, 1] as const, [busNumbers.register.offset, 4] as const])
    config.write(offset, size, fn.config.read(offset, size).value);
  return { ...fn, config, facts: { ...fn.facts, ...facts } };
}

/** The new aperture takes the place of those that it covers, and of the RAM under it. */
function withAperture(open: OpenMachine, rootId: string, value: string, refusal: (why: string) => Error): OpenMachine {
  const platform = platformOf(open);
  const root = open.tree.roots.find(({ id }) => id === rootId);
  const bridge = root && bridgeHolding(platform, root.bus);
  if (!bridge) throw refusal('names no root bus of this machine. Leave it out');
  const [base, size] = value.split('+').map(parseSize);
  if (base === undefined || !size) throw refusal('needs BASE+SIZE, such as 0x1000000000+64G');
  const range = rangeAt(base, size);
  const covered = bridge.apertures.filter((each) => each.space === 'memory' && overlaps(range, each));
  if (!covered.every((each) => contains(range, each))) throw refusal('cuts through an aperture. Cover all of it');
  const cpuBase = base + (covered[0] ? covered[0].cpuBase - covered[0].base : 0n);
  const apertures = [
    ...bridge.apertures.filter((each) => !covered.includes(each)),
    { space: 'memory' as const, ...range, cpuBase },
  ];
  const bridges = platform.bridges.map((each) => (each === bridge ? { ...bridge, apertures } : each));
  const ram = platform.ram.flatMap((each) => without(each, rangeAt(cpuBase, size)));
  return withMachine(open, withPlatform(open.machine, { ...platform, ram, bridges }));
}
