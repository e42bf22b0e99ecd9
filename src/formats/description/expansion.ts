/** Turns entries into functions: repeats, addresses, and the parts that are several functions. */
import { buildPart, partNamed } from '../../emulator/catalogue';
import { hexFrom } from '../../emulator/catalogue/generic-options';
import type { Socket } from '../../emulator/catalogue/part';
import { add21555 } from '../../emulator/intel-21555';
import { formatBus, formatSlot } from '../../pci/address';
import type { PartSpec, StatedAperture } from '../../pci/host';
import type { PciFunction, RootBus } from '../../pci/machine';
import { InputError } from '../../pci/problems';
import { idOf } from '../../pci/tree';
import { WritableBlock } from '../../registers/block';
import { headerType } from '../../registers/headers/common';
import { isDownstreamPort, portCountOf, portsTakenBy, type Entry } from './entries';
import { atLine, LineError, shown } from './located';
import { INTEL_21555, SWITCH } from './vocabulary';

export interface Bus {
  id: string;
  functions: PciFunction[];
  socket: Socket;
  /** A link has one device, and a switch's own bus has only ports. */
  kind: 'shared' | 'link' | 'switch';
  /** The first device number that is handed out. */
  firstDevice: number;
  /** The bus numbers that its root has left. */
  numbers: { left: number; rootId: string };
}

export interface Expansion {
  /** The local buses of 21555s, which take the domains above `lastDomain`. */
  farRoots: RootBus[];
  lastDomain: number;
  ids: Map<string, { entry: Entry; copies: number }>;
  slotCount: number;
}

const MOST_21555S = 64;
/** What the processor behind a 21555 forwards to its local bus. */
const LOCAL_APERTURES: StatedAperture[] = [
  { space: 'io', base: 0x1000n, limit: 0xffffn },
  { space: 'memory', base: 0x8000_0000n, limit: 0xbfff_ffffn },
];
const SLOT_NUMBERS = 2 ** 13;
const keyOf = (slot: { device: number; function: number }) => slot.device * 8 + slot.function;
const slotAt = (key: number) => ({ device: key >> 3, function: key & 7 });

/** Stated addresses are taken first, so that a part without one never takes another's. */
function placesOn(bus: Bus, entries: Entry[]) {
  const taken = new Set(bus.functions.map(keyOf));
  const isLink = bus.kind === 'link';
  const isFree = (key: number) => !(isLink ? [0] : [0, 1, 2, 3, 4, 5, 6, 7]).some((fn) => taken.has(key + fn));
  const places: { entry: Entry; key: number }[] = [];
  for (const entry of entries.toSorted((a, b) => Number(!a.at) - Number(!b.at))) {
    const { at, fields, repeat } = entry;
    const step = isLink || at?.function ? 1 : 8;
    const end = isLink ? 8 : 256;
    for (let copy = 0; copy < repeat; copy++) {
      let key = at ? keyOf(at) + copy * step : bus.firstDevice * 8;
      while (!at && key < end && !isFree(key)) key += step;
      const full = isLink
        ? 'A link has only device 00, with eight functions. Put a switch here, or repeat the port above.'
        : 'This bus has no device number left. Put some parts behind a bridge or another root, or give them functions with `at`.';
      if (key >= end) throw new LineError(fields.lineOf(copy > 0 ? 'repeat' : 'at'), full);
      if (taken.has(key))
        throw new LineError(
          fields.lineOf('at'),
          `${formatSlot(slotAt(key))} is taken on this bus. Choose another, or leave out \`at\`.`,
        );
      taken.add(key);
      places.push({ entry, key });
    }
  }
  const orphan = places.find(({ key }) => !taken.has(key & ~7));
  if (orphan)
    throw new LineError(
      orphan.entry.fields.lineOf('at'),
      `Firmware finds ${formatSlot(slotAt(orphan.key))} only if its device has a function 0. Put a part there too.`,
    );
  return places.sort((a, b) => a.key - b.key);
}

export function fillBus(bus: Bus, entries: Entry[], expansion: Expansion): void {
  for (const { entry, key } of placesOn(bus, entries))
    bus.functions.push(atLine(entry.fields.line, () => functionOf(entry, slotAt(key), bus, expansion)));
  bus.functions.sort((a, b) => keyOf(a) - keyOf(b));
  const withSeveral = new Set(bus.functions.filter((fn) => fn.function > 0).map(({ device }) => device));
  for (const fn of bus.functions)
    if (withSeveral.has(fn.device)) new WritableBlock(fn.config).set(headerType.multiFunction, 1);
}

/** Copies are told apart as gpu, gpu-2, gpu-3. */
function nameOf(entry: Entry, { ids }: Expansion): string | undefined {
  const id = entry.fields.text('id');
  if (id === undefined) return undefined;
  const line = entry.fields.lineOf('id');
  if (!/^[a-z][\w.-]{0,63}$/i.test(id))
    throw new LineError(line, `${shown(id)} cannot be an id. Start with a letter, and use letters, digits, - and _.`);
  const first = ids.get(id);
  const name = first?.entry.fields.lineOf('id') === line ? `${id}-${++first.copies}` : id;
  if (ids.has(name)) throw new LineError(line, `Another part has the id ${name}. Choose another.`);
  ids.set(name, { entry, copies: 1 });
  return name;
}

/** Options are tried one more at a time, so that a refusal gets the line of the one that brings it. */
function built(spec: PartSpec, { fields }: Entry, socket: Socket): PciFunction {
  try {
    return buildPart(spec, socket);
  } catch (error) {
    const options: PartSpec['options'] = {};
    for (const [name, value] of Object.entries(spec.options).sort(([a], [b]) => fields.lineOf(a) - fields.lineOf(b)))
      atLine(fields.lineOf(name), () =>
        buildPart({ ...spec, options: Object.assign(options, { [name]: value }) }, socket),
      );
    throw error;
  }
}

/** Each device gets a port of its own unless it is one, and the ports that are left stay empty. */
function portsOf(entry: Entry): Entry[] {
  const options = Object.fromEntries(Object.entries(entry.options).filter(([name]) => name !== 'ports'));
  const port = { ...entry, model: 'downstream-port', options, at: undefined, isImplied: true };
  const spare = portCountOf(entry) - portsTakenBy(entry.children);
  if (spare < 0)
    throw new LineError(
      entry.fields.lineOf('ports'),
      `This switch has ${portsTakenBy(entry.children)} devices, which is more than its ports. Raise \`ports\`, or leave it out.`,
    );
  const ports = entry.children.map((child) =>
    isDownstreamPort(child)
      ? { ...child, options: child.model === port.model ? { ...options, ...child.options } : child.options }
      : { ...port, at: child.at, repeat: child.repeat, children: [{ ...child, at: undefined, repeat: 1 }] },
  );
  return [...ports, { ...port, repeat: spare, children: [] }];
}

function functionOf(entry: Entry, slot: ReturnType<typeof slotAt>, bus: Bus, expansion: Expansion): PciFunction {
  const model = entry.model === SWITCH ? 'upstream-port' : entry.model;
  const role = partNamed(model)?.role;
  if (role === 'root-port' && !bus.socket.isRootBus)
    throw new InputError('A root port belongs on a root bus. Move it to the top level, or use a switch here.');
  if ((role === 'downstream-port') !== (bus.kind === 'switch'))
    throw new InputError(
      'Downstream ports, and nothing else, sit behind an upstream port. Use `part: switch`, which adds them.',
    );
  if (role === 'upstream-port' && bus.kind !== 'link')
    throw new InputError('A switch needs a link above it. Put it in the `devices` of a root-port.');
  if (model === INTEL_21555) return nonTransparentBridge(entry, slot, bus, expansion);

  const isPort = role === 'root-port' || role === 'downstream-port';
  const own = Object.entries(entry.options).filter(([name]) => name in partNamed(model)!.options);
  const options = { ...(isPort && { slot: `${++expansion.slotCount % SLOT_NUMBERS}` }), ...Object.fromEntries(own) };
  const id = entry.isImplied ? undefined : nameOf(entry, expansion);
  const fn = { ...built({ model, ...(id && { id }), options }, entry, bus.socket), ...slot };
  if (role === 'endpoint') {
    if (entry.children.length === 0) return fn;
    throw new LineError(
      entry.fields.lineOf('devices'),
      `The part ${model} is not a bridge, so nothing can be behind it. Put these beside it.`,
    );
  }
  if (bus.numbers.left-- <= 0)
    throw new InputError(
      `Root bus ${bus.numbers.rootId} has no bus number left for this bridge. Use fewer bridges, or move some to a root in another segment.`,
    );
  const behind: Bus = {
    id: idOf(bus.id, fn),
    functions: (fn.children = []),
    socket: { ...bus.socket, isRootBus: false, isExpress: isPort || role === 'upstream-port' },
    kind: isPort ? 'link' : role === 'upstream-port' ? 'switch' : 'shared',
    // A standard hot-plug controller has no slot 0.
    firstDevice: isPort || role === 'upstream-port' ? 0 : 1,
    numbers: bus.numbers,
  };
  fillBus(behind, entry.model === SWITCH ? portsOf(entry) : entry.children, expansion);
  return fn;
}

function nonTransparentBridge(
  entry: Entry,
  slot: ReturnType<typeof slotAt>,
  bus: Bus,
  expansion: Expansion,
): PciFunction {
  const { farRoots, lastDomain } = expansion;
  if (farRoots.length >= MOST_21555S) throw new InputError(`A machine can have ${MOST_21555S} 21555s. Use fewer.`);
  if (slot.function > 0)
    throw new InputError('The 21555 is always function 0. Give it a bus with a free device number.');
  // It is added to a machine of one bus, since the real one is still being built.
  const socket = { isExpress: false, isRootBus: true };
  const holder = { ...buildPart({ model: 'device', options: {} }, socket), device: (slot.device + 1) % 32 };
  const { machine } = add21555(
    { roots: [{ domain: lastDomain, bus: 0, functions: [holder] }, ...farRoots] },
    {
      parentId: formatBus(lastDomain, 0),
      device: slot.device,
      processor: entry.options.processor,
      preloadedBist: entry.fields.read('bist', hexFrom(8)),
    },
  );
  const primary = machine.roots[0]!.functions.find(({ device }) => device === slot.device)!;
  const far = machine.roots.at(-1)!;
  far.functions[0]!.facts.otherSide = idOf(bus.id, primary);
  far.facts = { ...far.facts, apertures: LOCAL_APERTURES };
  farRoots.push(far);
  const id = formatBus(far.domain, 0);
  fillBus(
    { id, functions: far.functions, socket, kind: 'shared', firstDevice: 1, numbers: { left: 0xff, rootId: id } },
    entry.children,
    expansion,
  );
  return primary;
}
