/** The Intel 21555 non-transparent bridge: two type 0 functions in two hierarchies, each of which shows the other's header. */
import { ConfigSpace, HEADER_SIZE, STANDARD_SIZE, type AccessSize } from '../pci/config-space';
import { mapMachine, type Machine, type PciFunction, type RootBus, type StatedBar } from '../pci/machine';
import { InputError } from '../pci/problems';
import { idOf, treeOf } from '../pci/tree';
import { formatBus, formatSlot } from '../pci/address';
import { barTypeBits } from '../registers/bars';
import { WritableBlock } from '../registers/block';
import { classCode, deviceId, selfTest, vendorId } from '../registers/headers/common';
import { FIRST_BAR_OFFSET, interruptPin } from '../registers/headers/shared';
import { idsOf, isBridge } from '../registers/identity';
import type { Emulator } from './emulator';

/** What the console calls the processor of every root bus that names none. */
export const MAIN_PROCESSOR = 'host';

const [VENDOR, DEVICE] = [0x8086, 0xb555];
const BIST = selfTest.register.offset;
/** The host may only start the self-test. The local processor also owns the code and the supported bit. */
const BIST_WRITABLE = { primary: 0x40, secondary: 0xcf };
/** The key in the primary side's `memory` whose first byte the serial ROM loads into BiST. */
const SERIAL_ROM = 'serialRom';
/** Its control registers, in memory and in I/O space. */
const BARS: StatedBar[] = [
  { index: 0, kind: 'mem32', prefetchable: false, size: 0x1000n },
  { index: 1, kind: 'io', prefetchable: false, size: 0x100n },
];

export function is21555(fn: PciFunction): boolean {
  if (fn.facts.otherSide === undefined) return false;
  const { vendor, device } = idsOf(fn);
  return vendor === VENDOR && device === DEVICE;
}

/** Both sides, ready to change. One whose other side has been removed stands for both. */
function sidesOf(emulator: Emulator, fn: PciFunction) {
  const { byId } = emulator.tree;
  const far = byId.get(fn.facts.otherSide!);
  const near = byId.get(far?.fn.facts.otherSide ?? '');
  // A 21555 may sit on another's local bus. The later one's own local bus then has the higher domain.
  const depth = (bus?: RootBus) => (bus?.facts?.processor === undefined ? -1 : bus.domain);
  const isSecondary = depth(near?.root.bus) > depth(far?.root.bus);
  return { own: emulator.own(fn), other: emulator.own(far?.fn ?? fn), isSecondary };
}

/** The other side's header is stored as bytes too, so that every view and dump shows it. */
function mirrorHeaders(first: PciFunction, second: PciFunction): void {
  for (const [from, to] of [[first, second] as const, [second, first] as const]) {
    for (let at = 0; at < HEADER_SIZE; at += 4) {
      const { value, known } = from.config.read(at, 4);
      to.config.write(HEADER_SIZE + at, 4, value, known);
    }
  }
}

export function write21555(emulator: Emulator, fn: PciFunction, offset: number, size: AccessSize, value: number): void {
  if (offset >= 2 * HEADER_SIZE) return emulator.writeTo(fn, offset, size, value);
  const { own, other, isSecondary } = sidesOf(emulator, fn);
  const at = offset % HEADER_SIZE;
  emulator.writeTo(offset < HEADER_SIZE ? own : other, at, size, value);
  if (at <= BIST && BIST < at + size) {
    const writable = BIST_WRITABLE[isSecondary ? 'secondary' : 'primary'];
    for (const { config } of [own, other]) config.write(BIST, 1, value >>> (8 * (BIST - at)), writable);
  }
  mirrorHeaders(own, other);
}

/** The chip has one reset, after which the serial ROM is loaded again. */
export function reset21555(emulator: Emulator, fn: PciFunction, resetSide: (side: PciFunction) => void): void {
  const { own, other, isSecondary } = sidesOf(emulator, fn);
  const preload = (isSecondary ? other : own).memory?.[SERIAL_ROM]?.['0x0']?.slice(0, 2);
  for (const side of [own, other]) {
    resetSide(side);
    side.config.write(BIST, 1, parseInt(preload ?? '0', 16) & BIST_WRITABLE.secondary);
  }
  mirrorHeaders(own, other);
}

function newSide(device: number, bist: number): PciFunction {
  const config = ConfigSpace.of(new Uint8Array(STANDARD_SIZE));
  const header = new WritableBlock(config);
  header.set(vendorId.value, VENDOR);
  header.set(deviceId.value, DEVICE);
  header.set(classCode.base, 0x06);
  header.set(classCode.subclass, 0x80);
  header.set(interruptPin.value, 1);
  config.write(BIST, 1, bist);
  for (const bar of BARS) config.write(FIRST_BAR_OFFSET + 4 * bar.index, 4, barTypeBits(bar));
  return { device, function: 0, config, facts: { bars: BARS }, children: [] };
}

export interface Intel21555Options {
  /** The id of the bridge or root bus that the primary side goes under. */
  parentId: string;
  device: number;
  /** The name of the processor on the secondary side. By default "local", then "local2" and so on. */
  processor?: string;
  /** What the serial ROM loads into BiST. */
  preloadedBist?: number;
}

/** A copy of the machine with a 21555 fresh from reset. Its secondary side is 00.0 on the root bus of a new domain. */
export function add21555(
  original: Machine,
  { parentId, device, processor, preloadedBist = 0 }: Intel21555Options,
): { machine: Machine; primaryId: string; secondaryId: string } {
  const machine = mapMachine(original, (fn) => fn);
  const { byId, roots } = treeOf(machine);
  const bridge = byId.get(parentId)?.fn;
  const siblings =
    bridge && isBridge(bridge) ? bridge.children : roots.find(({ id }) => id === parentId)?.bus.functions;
  if (!siblings) throw new InputError(`${parentId} is neither a bridge nor a root bus. Put the 21555 under one.`);
  if (!Number.isInteger(device) || device < 0 || device > 31)
    throw new InputError(`There is no device number ${device}. Choose one from 0 to 31.`);
  if (siblings.some((fn) => fn.device === device && !fn.busOffset))
    throw new InputError(`Slot ${formatSlot({ device, function: 0 })} is taken. Choose another device number.`);
  const names = new Set([MAIN_PROCESSOR, ...machine.roots.map(({ facts }) => facts?.processor)]);
  if (processor !== undefined && names.has(processor))
    throw new InputError(`There is a processor called ${processor} already. Choose another name.`);
  let name = processor ?? 'local';
  for (let number = 2; names.has(name); number++) name = `local${number}`;

  const bist = preloadedBist & BIST_WRITABLE.secondary;
  const [primary, secondary] = [newSide(device, bist), newSide(0, bist)];
  if (bist) primary.memory = { [SERIAL_ROM]: { '0x0': bist.toString(16).padStart(2, '0').padEnd(32, '?') } };
  const domain = machine.roots.reduce((highest, root) => Math.max(highest, root.domain), 0) + 1;
  const [primaryId, secondaryId] = [idOf(parentId, primary), idOf(formatBus(domain, 0), secondary)];
  primary.facts.otherSide = secondaryId;
  secondary.facts.otherSide = primaryId;
  mirrorHeaders(primary, secondary);
  const next = siblings.findIndex((fn) => !!fn.busOffset || fn.device > device);
  siblings.splice(next < 0 ? siblings.length : next, 0, primary);
  machine.roots.push({ domain, bus: 0, facts: { processor: name }, functions: [secondary] });
  return { machine, primaryId, secondaryId };
}
