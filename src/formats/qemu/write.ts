/** Any machine as a command line that QEMU starts, and what of it QEMU cannot express. */
import { shortAddress } from '../../pci/address';
import { groupBy } from '../../pci/grouping';
import type { Machine } from '../../pci/machine';
import { hex, prefixedHex } from '../../pci/numbers';
import { descendantsOf, treeOf, type FunctionNode, type RootNode, type Tree } from '../../pci/tree';
import { classOf, idsOf, isBridge, readsAsVirtual } from '../../registers/identity';
import { virtualFunctionsIn } from '../../registers/virtual-functions';
import type { Chipset } from './libvirt-devices';
import { bridgeDevice, isPort, roleOf, type BusRole } from './write-bridges';
import { endpointDevice, type Options } from './write-endpoints';
import { chipsetOf, settingLines } from './write-settings';
import { optionList, printable, shellWord } from './write-shell';
import { placesOn, spacedBusNumbers, type Place, type Room } from './write-slots';

export interface WrittenQemu {
  text: string;
  notExpressed: string[];
}

/** The functions that each machine has of itself, by device × 8 + function: their ids and class. */
// prettier-ignore
const BUILT_IN: Record<Chipset, Record<number, [ids: number, classId: number]>> = {
  q35: { 0x00: [0x8086_29c0, 0x0600], 0xf8: [0x8086_2918, 0x0601], 0xfa: [0x8086_2922, 0x0106], 0xfb: [0x8086_2930, 0x0c05] },
  pc: { 0x00: [0x8086_1237, 0x0600], 0x08: [0x8086_7000, 0x0601], 0x09: [0x8086_7010, 0x0101], 0x0b: [0x8086_7113, 0x0680] },
  virt: { 0x00: [0x1b36_0008, 0x0600] },
};
const EXPANDER_IDS = [0x1b36_0009, 0x1b36_000b];
const MOST_BRIDGES = 255;
const ALL_SLOTS = { firstSlot: 0, lastSlot: 31 };

function idNumberOf({ fn }: FunctionNode): number {
  const { vendor = 0, device = 0 } = idsOf(fn);
  return vendor * 0x10000 + device;
}

const nameOf = ({ address }: FunctionNode) => shortAddress(address);
const addressOptions = ({ device, function: number, isMultifunction }: Place): Options => ({
  addr: number ? `${hex(device)}.${number}` : hex(device),
  multifunction: isMultifunction ? 'on' : undefined,
});

class DeviceWriter {
  readonly lines: string[][] = [];
  readonly losses: { name: string; loss: string }[] = [];
  private readonly ids = new Set(['pci.0', 'pcie.0']);
  private readonly chassisNumbers = new Set<number>();
  private bridgeCount = 0;

  constructor(
    private readonly tree: Tree,
    private readonly chipset: Chipset,
  ) {}

  writeAll(): void {
    const { chipset, tree } = this;
    const [main, ...others] = tree.roots;
    if (!main) return;
    const bus = chipset === 'pc' ? 'pci.0' : 'pcie.0';
    const nodes = main.children.filter((node) => !this.isBuiltIn(node));
    const room = { ...ALL_SLOTS, builtIn: Object.keys(BUILT_IN[chipset]).map(Number) };
    const places = this.placed(nodes, room);
    const expanders = nodes.filter((node) => EXPANDER_IDS.includes(idNumberOf(node)) && places.has(node));
    for (const [node, place] of places)
      if (!expanders.includes(node)) this.write(node, place, bus, chipset === 'pc' ? 'pci-bridge' : 'express-root');

    const bridgesOn = (root: RootNode) => descendantsOf(root).filter(({ fn }) => isBridge(fn)).length;
    const counts = tree.roots.map((root) => 1 + bridgesOn(root) + Number(root !== main && this.needsBridge(root)));
    const wanted = tree.roots.map((root) => root.bus.bus);
    // A machine that already has its expanders keeps their numbers, even where they leave too few buses.
    const numbers =
      expanders.length >= others.length && others.every((root) => root.bus.domain === 0)
        ? wanted
        : spacedBusNumbers(wanted, counts);
    const taken = new Set([...room.builtIn.map((number) => number >> 3), ...[...places.values()].map((p) => p.device)]);
    const spare = Array.from({ length: 256 }, (_, at) => at).filter((number) => !taken.has(number >> 3));
    const sharesSlots = others.length - expanders.length > spare.length / 8;
    const free = spare.filter((number) => sharesSlots || number % 8 === 0);
    others.forEach((root, at) => {
      const id = root.bus.facts?.part?.id;
      const index = Math.max(0, id ? expanders.findIndex(({ fn }) => fn.facts.part?.id === id) : 0);
      const [own] = expanders.splice(index, 1);
      const number = own ? undefined : free.shift();
      const place = own
        ? places.get(own)
        : number && { device: number >> 3, function: number & 7, isMultifunction: sharesSlots && number % 8 === 0 };
      if (place && numbers[at + 1]! < 256 && this.bridgeCount < MOST_BRIDGES)
        this.writeExpander(root, { bus, ...addressOptions(place) }, numbers[at + 1]!, own !== undefined);
      else
        this.losses.push({ name: `Bus ${root.id}`, loss: 'is left out with all on it, for want of a slot or a bus' });
    });
    for (const node of expanders) this.lose(node, 'is left out, being an expander whose bus the input does not show');
  }

  /** An Express expander takes only ports and bridges; a conventional one always has a bridge of its own. */
  private needsBridge({ children }: RootNode): boolean {
    if (this.chipset !== 'pc') return children.some(({ fn }) => !isBridge(fn));
    return children.length !== 1 || idNumberOf(children[0]!) !== 0x1b36_0001;
  }

  private writeExpander(root: RootNode, place: Options, number: number, isQemus: boolean): void {
    const id = this.idFor(root.bus.facts?.part?.id, `root${hex(number, 2)}`);
    const isExpress = this.chipset !== 'pc';
    const name = `Bus ${root.id}`;
    this.bridgeCount++;
    this.add(isExpress ? 'pxb-pcie' : 'pxb', { id, ...place, bus_nr: prefixedHex(number) });
    if (!isQemus || number !== root.bus.bus)
      this.losses.push({ name, loss: `becomes an expander's bus ${hex(number, 2)} in the one segment that QEMU has` });
    if (root.bus.facts?.numaNode !== undefined) this.losses.push({ name, loss: 'loses its NUMA node' });
    if (!isExpress)
      return this.writeBus(this.needsBridge(root) ? root.children : root.children[0]!.children, id, 'pci-bridge');

    const bridges = root.children.filter(({ fn }) => isBridge(fn));
    const endpoints = root.children.filter(({ fn }) => !isBridge(fn));
    const slots = Array.from({ length: 32 }, (_, slot) => slot);
    const slot = slots.find((each) => bridges.every(({ fn }) => fn.device !== each)) ?? 31;
    this.writeBus(bridges, id, 'express-expander', { ...ALL_SLOTS, builtIn: endpoints[0] ? [slot * 8] : [] });
    if (endpoints.length === 0) return;
    const bridge = this.idFor(undefined, `${id}-devices`);
    this.bridgeCount++;
    this.add('pci-bridge', { id: bridge, bus: id, addr: hex(slot), chassis_nr: `${number}`, shpc: 'off' });
    this.losses.push({ name, loss: 'has its endpoints behind an added bridge, since an expander takes none' });
    this.writeBus(endpoints, bridge, 'pci-bridge');
  }

  private isBuiltIn(node: FunctionNode): boolean {
    const [ids, classId] = BUILT_IN[this.chipset][node.fn.device * 8 + node.fn.function] ?? [];
    if (ids === idNumberOf(node)) return true;
    if (ids === undefined || classId !== classOf(node.fn) || node.children.length > 0) return false;
    this.lose(node, `becomes the ${this.chipset} machine's own function`);
    return true;
  }

  private placed(nodes: FunctionNode[], room: Room): Map<FunctionNode, Place> {
    const virtual = virtualFunctionsIn(this.tree);
    const isVirtual = (node: FunctionNode) => virtual.has(node) || readsAsVirtual(node.fn);
    const physical = nodes.filter((node) => !isVirtual(node));
    const places = placesOn(physical, room);
    for (const node of nodes) {
      const place = places.get(node);
      if (isVirtual(node)) this.lose(node, 'is left out, being a virtual function');
      else if (!place) this.lose(node, 'is left out with all behind it, for want of a slot');
      else if (place.device !== node.fn.device || place.function !== node.fn.function)
        this.lose(node, `moves to slot ${hex(place.device, 2)}.${place.function}`);
    }
    return places;
  }

  private writeBus(nodes: FunctionNode[], bus: string, role: BusRole, room: Room = ALL_SLOTS): void {
    for (const [node, place] of this.placed(nodes, room)) this.write(node, place, bus, role);
  }

  private write(node: FunctionNode, place: Place, bus: string, above: BusRole): void {
    const { fn, address } = node;
    const role = isBridge(fn) ? roleOf(fn, above) : undefined;
    if (role && ++this.bridgeCount > MOST_BRIDGES)
      return this.lose(node, 'is left out with all behind it, for want of a bus number');
    const id = this.idFor(fn.facts.part?.id, `pci${hex(address.bus, 2)}-${hex(fn.device, 2)}-${fn.function}`);
    const socket = { isExpress: !above.endsWith('pci-bridge'), isRootBus: above === 'express-root' };
    const device = role ? bridgeDevice(fn, role) : endpointDevice(fn, id, socket, this.chipset);
    const { model, options } = device;
    if (role && isPort(role))
      Object.assign(options, {
        chassis: this.chassisFor(fn.facts.part?.options.chassis),
        slot: fn.facts.part?.options.slot,
      });
    if (model === 'pci-bridge') {
      options.chassis_nr = `${Number(fn.facts.part?.options.chassis_nr) & 0xff || this.bridgeCount}`;
      // A hot-plug controller has no slot 0.
      if (fn.children.some((child) => child.device === 0)) options.shpc = 'off';
    }
    for (const loss of device.losses) this.lose(node, loss);
    this.lines.push(...(device.backends ?? []));
    this.add(model, { id, bus, ...addressOptions(place), ...options });
    const room = { firstSlot: model === 'pcie-pci-bridge' ? 1 : 0, lastSlot: role && isPort(role) ? 0 : 31 };
    if (role) this.writeBus(node.children, id, role, room);
    else for (const child of node.children) this.lose(child, 'is left out with all behind it, having no bridge above');
  }

  private add(model: string, options: Options): void {
    this.lines.push(['-device', optionList(model, options)]);
  }

  private lose(node: FunctionNode, loss: string): void {
    this.losses.push({ name: nameOf(node), loss });
  }

  private idFor(given: string | undefined, plain: string): string {
    const stem = given && /^[a-z][\w.-]{0,40}$/i.test(given) ? given : plain;
    let id = stem;
    for (let count = 2; this.ids.has(id) || this.ids.has(`${id}-backend`); count++) id = `${stem}-${count}`;
    this.ids.add(id).add(`${id}-backend`);
    return id;
  }

  private chassisFor(given: string | undefined): string {
    let number = given === undefined ? 1 : Number(given) & 0xff;
    while (this.chassisNumbers.has(number)) number = (number + 1) & 0xff;
    this.chassisNumbers.add(number);
    return `${number}`;
  }
}

export function writeQemu(machine: Machine): WrittenQemu {
  const chipset = chipsetOf(machine);
  const notExpressed: string[] = [];
  const settings = settingLines(machine, chipset, notExpressed);
  const writer = new DeviceWriter(treeOf(machine), chipset);
  writer.writeAll();
  for (const [loss, alike] of groupBy(writer.losses, (each) => each.loss)) {
    const names = alike.map(({ name }) => name).join(', ');
    notExpressed.push(printable(`${alike.length > 1 ? 'Each of ' : ''}${names} ${loss}.`));
  }
  const lines = [...settings, ...writer.lines].map((words) => words.map(shellWord).join(' '));
  return { text: `${lines.join(' \\\n  ')}\n`, notExpressed };
}
