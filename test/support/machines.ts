/** Builders for synthetic machines. Offsets and bits are written out from the specifications, not taken from src/. */
import { Emulator } from '../../src/emulator/emulator';
import { withMachine } from '../../src/engine/open-machine';
import { parseAddress } from '../../src/pci/address';
import { ConfigSpace } from '../../src/pci/config-space';
import { NameTable } from '../../src/pci/name-table';

export const KiB = 1n << 10n;
export const MiB = 1n << 20n;
export const GiB = 1n << 30n;

export const io = (size, base?) => ({ kind: 'io', prefetchable: false, size, base });
export const mem32 = (size, base?) => ({ kind: 'mem32', prefetchable: false, size, base });
export const mem64 = (size, base?) => ({ kind: 'mem64', prefetchable: false, size, base });
export const pref32 = (size, base?) => ({ kind: 'mem32', prefetchable: true, size, base });
export const pref64 = (size, base?) => ({ kind: 'mem64', prefetchable: true, size, base });
export const rom = (size, base?) => ({ kind: 'rom', prefetchable: false, size, base });

export const EXPRESS_OFFSET = 0x40;
export const SRIOV_OFFSET = 0x100;

function blank(slot, classCode, headerType) {
  const config = ConfigSpace.of(new Uint8Array(4096));
  config.write(0x00, 4, 0x0001_1234);
  config.write(0x08, 4, classCode << 8);
  config.write(0x0e, 1, headerType);
  const [device, number] = slot.split('.').map((part) => parseInt(part, 16));
  return { device, function: number, config, facts: { bars: [] }, children: [] };
}

/** BARs take consecutive registers, two for a 64-bit one. */
function addBars(fn, bars, firstOffset, firstIndex, romOffset?) {
  let slot = 0;
  for (const bar of bars) {
    const base = bar.base ?? 0n;
    const type = bar.kind === 'io' ? 1n : (bar.kind === 'mem64' ? 4n : 0n) | (bar.prefetchable ? 8n : 0n);
    const offset = bar.kind === 'rom' ? romOffset : firstOffset + 4 * slot;
    fn.config.write(offset, 4, Number((base | type) & 0xffffffffn));
    if (bar.kind === 'mem64') fn.config.write(offset + 4, 4, Number(base >> 32n));
    fn.facts.bars.push({ ...bar, index: bar.kind === 'rom' ? 6 : firstIndex + slot });
    slot += { rom: 0, mem64: 2 }[bar.kind] ?? 1;
  }
  return fn;
}

export function endpoint(slot, ...bars) {
  return addBars(blank(slot, 0x020000, 0), bars, 0x10, 0, 0x30);
}

/** Adds the PCI Express and SR-IOV capabilities to an endpoint. */
export function withSriov(fn, { total, enabled = 0, offset = 1, stride = 1, bars = [] }) {
  fn.config.write(0x06, 2, 0x0010);
  fn.config.write(0x34, 1, EXPRESS_OFFSET);
  fn.config.write(EXPRESS_OFFSET, 4, 0x0002_0010);
  fn.config.write(SRIOV_OFFSET, 4, 0x0001_0010);
  const words = { 0x08: enabled ? 1 : 0, 0x0c: total, 0x0e: total, 0x10: enabled, 0x14: offset, 0x16: stride };
  for (const [at, value] of Object.entries(words)) fn.config.write(SRIOV_OFFSET + Number(at), 2, value);
  return addBars(fn, bars, SRIOV_OFFSET + 0x24, 7);
}

export function virtualFunction(slot, busOffset?) {
  const fn = blank(slot, 0x020000, 0);
  fn.config.write(0x00, 4, 0xffffffff);
  return { ...fn, busOffset };
}

/** Has a 16-bit I/O window and a 64-bit prefetchable one. Windows are `[base, size]`, and closed unless given. */
export function bridge(slot, children = [], { buses = [0, 0], bars = [], ...windows } = {}) {
  const fn = addBars(blank(slot, 0x060400, 1), bars, 0x10, 0, 0x38);
  const ends = (window, closedBase) => (window ? [window[0], window[0] + window[1] - 1n] : [closedBase, 0n]);
  fn.config.write(0x19, 2, buses[0] | (buses[1] << 8));
  ends(windows.io, 0xf000n).forEach((end, at) => fn.config.write(0x1c + at, 1, Number((end >> 8n) & 0xf0n)));
  ends(windows.memory, 0xfff00000n).forEach((end, at) => {
    fn.config.write(0x20 + 2 * at, 2, Number((end >> 16n) & 0xfff0n));
  });
  ends(windows.prefetchable, 0xfff00000n).forEach((end, at) => {
    fn.config.write(0x24 + 2 * at, 2, Number((end >> 16n) & 0xfff0n) | 1);
    fn.config.write(0x28 + 4 * at, 4, Number(end >> 32n));
  });
  return { ...fn, children };
}

export function cardbus(slot, children = []) {
  return { ...addBars(blank(slot, 0x060700, 2), [mem32(4n * KiB)], 0x10, 0), children };
}

export const root = (functions, bus = 0, domain = 0) => ({ domain, bus, functions });
export const emulatorOf = (...functions) => new Emulator({ roots: [root(functions)] });
export const opened = (...roots) => withMachine({ title: 'test', names: new NameTable(), warnings: [] }, { roots });
export const at = (text) => parseAddress(text);

export const memoryAperture = (base, size) => ({ space: 'memory', base, limit: base + size - 1n });
export const ioAperture = (base, size) => ({ space: 'io', base, limit: base + size - 1n });
export const hostBridge = (apertures = [], rest = {}) => ({ domain: 0, firstBus: 0, lastBus: 255, apertures, ...rest });

const read = (fn, offset, size) => BigInt(fn.config.read(offset, size).value);

/** A BAR's address as its register holds it; 0 is unassigned. */
export function baseOf(fn, index) {
  const { kind } = fn.facts.bars.find((bar) => bar.index === index);
  const romOffset = read(fn, 0x0e, 1) === 1n ? 0x38 : 0x30;
  const offset = index < 6 ? 0x10 + 4 * index : index === 6 ? romOffset : SRIOV_OFFSET + 0x24 + 4 * (index - 7);
  const high = kind === 'mem64' ? read(fn, offset + 4, 4) << 32n : 0n;
  return high | (read(fn, offset, 4) & (kind === 'io' ? ~3n : ~15n));
}

/** A type 1 header's open windows, as `[base, size]`. */
export function windowsIn(fn) {
  const address = (offset) => (read(fn, offset, 2) & 0xfff0n) << 16n;
  const ends = {
    io: [(read(fn, 0x1c, 1) & 0xf0n) << 8n, (read(fn, 0x1d, 1) << 8n) | 0xfffn],
    memory: [address(0x20), address(0x22) | 0xfffffn],
    prefetchable: [address(0x24) | (read(fn, 0x28, 4) << 32n), address(0x26) | (read(fn, 0x2c, 4) << 32n) | 0xfffffn],
  };
  return Object.fromEntries(
    Object.entries(ends).flatMap(([kind, [base, limit]]) => (base < limit ? [[kind, [base, limit - base + 1n]]] : [])),
  );
}

/** Primary, secondary and subordinate. */
export const busNumbersIn = (fn) => [0x18, 0x19, 0x1a].map((offset) => Number(read(fn, offset, 1)));

/** Every breach of the rules for a bus whose `holders` are apertures or windows: aligned, nested, no overlap. */
export function faultsIn(functions, holders) {
  const faults = [];
  const taken = [];
  const claim = (kind, base, size) => {
    const [isIo, limit] = [kind === 'io', base + size - 1n];
    const name = `${kind} at ${base.toString(16)}`;
    const suits = ({ space }) => space === kind || (space === 'memory' && kind === 'prefetchable');
    if (!holders.some((holder) => suits(holder) && holder.base <= base && limit <= holder.limit))
      faults.push(`${name} is not nested`);
    if (taken.some((other) => other.isIo === isIo && other.base <= limit && base <= other.limit))
      faults.push(`${name} overlaps`);
    taken.push({ isIo, base, limit });
  };
  for (const fn of functions) {
    for (const { index, kind, prefetchable, size } of fn.facts.bars) {
      const base = baseOf(fn, index);
      if (base === 0n) continue;
      if (base % size !== 0n) faults.push(`BAR at ${base.toString(16)} is misaligned`);
      const copies = index > 6 ? read(fn, SRIOV_OFFSET + 0x0e, 2) : 1n;
      claim(kind === 'io' ? 'io' : prefetchable ? 'prefetchable' : 'memory', base, size * copies);
    }
    if (read(fn, 0x0e, 1) !== 1n) continue;
    const windows = Object.entries(windowsIn(fn));
    for (const [kind, [base, size]] of windows) claim(kind, base, size);
    const inner = windows.map(([space, [base, size]]) => ({ space, base, limit: base + size - 1n }));
    faults.push(...faultsIn(fn.children, inner));
  }
  return faults;
}

export function unassignedCount(functions) {
  const own = (fn) => fn.facts.bars.filter(({ index }) => baseOf(fn, index) === 0n).length;
  return functions.reduce((sum, fn) => sum + own(fn) + unassignedCount(fn.children), 0);
}
