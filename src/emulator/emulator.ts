import type { Address } from '../pci/address';
import { allOnes, EXTENDED_SIZE, HEADER_SIZE, type AccessSize, type Bits } from '../pci/config-space';
import { groupBy } from '../pci/grouping';
import { copyOfFacts, type Machine, type PciFunction, type RootBus } from '../pci/machine';
import { prefixedHex } from '../pci/numbers';
import type { Platform } from '../pci/platform';
import { treeOf, type Tree } from '../pci/tree';
import { busNumbers } from '../registers/headers/shared';
import { busesOf, isBridge } from '../registers/identity';
import type { ConfigAccess } from './config-access';
import { is21555, write21555 } from './intel-21555';
import { whyHeldDown } from './link-training';
import { describeWrite } from './register-write';
import { hasUnstatedRoutes, routeByTree } from './unstated-routes';
import { effectAt } from './write-effects';
import { writeMasksAround, type WriteMasks } from './write-masks';

const BUS_NUMBERS = busNumbers.register.offset;

const onesIn = (size: AccessSize): Bits => ({ value: allOnes(size), known: allOnes(size) });
const NO_ANSWER = { 1: onesIn(1), 2: onesIn(2), 4: onesIn(4) };

export interface ConfigRoute {
  root: RootBus | undefined;
  /** From the root down. */
  bridges: PciFunction[];
  functions: PciFunction[];
  /** Why the last bridge lets nothing through, if it does not. */
  heldDown?: string;
}

/** Answers configuration cycles as the machine's hardware would. Writes change `machine`'s functions, but never bytes or facts that it shares with another. */
export class Emulator implements ConfigAccess {
  private readonly rootsByDomain: Map<number, RootBus[]>;
  private readonly masks = new Map<PciFunction, WriteMasks[]>();
  private readonly owned = new Set<PciFunction>();
  private readonly bridges = new WeakMap<PciFunction[], PciFunction[]>();
  /** Cycles come in runs to one bus, so the last route is kept until a bus number changes. */
  private lastRoute: { domain: number; bus: number; functions: Map<number, PciFunction> } | undefined;
  private currentTree: Tree | undefined;
  private hasUnstatedRoutes: boolean | undefined;

  constructor(
    readonly machine: Machine,
    readonly platform?: Platform,
  ) {
    this.rootsByDomain = groupBy(
      machine.roots.toSorted((a, b) => a.bus - b.bus),
      (root) => root.domain,
    );
  }

  /** The machine's shape now. It stays the same object until bus numbers or functions change. */
  get tree(): Tree {
    return (this.currentTree ??= treeOf(this.machine));
  }

  read(address: Address, offset: number, size: AccessSize): Bits {
    checkAccess(offset, size);
    return this.functionAt(address)?.config.read(offset, size) ?? NO_ANSWER[size];
  }

  write(address: Address, offset: number, size: AccessSize, value: number): void {
    checkAccess(offset, size);
    const fn = this.functionAt(address);
    if (!fn) return;
    if (is21555(fn)) write21555(this, fn, offset, size, value);
    else this.writeTo(fn, offset, size, value, address);
  }

  /** Writes by the function's tables. Only a write that came to an `address` has effects beyond the bits written. */
  writeTo(fn: PciFunction, offset: number, size: AccessSize, value: number, address?: Address): void {
    const masks = this.masksFor(fn, offset);
    if (!masks) return;
    this.own(fn);
    const effect = address && effectAt(fn, masks, offset);
    const before = effect && fn.config.read(offset & ~3, 4);
    for (let at = offset; at < offset + size; at++) {
      const byte = (value >>> (8 * (at - offset))) & 0xff;
      const writable = masks.writable[at - masks.start] ?? 0;
      fn.config.write(at, 1, byte & writable, writable | (byte & (masks.clearable[at - masks.start] ?? 0)));
    }
    if (offset >> 2 === BUS_NUMBERS >> 2 && isBridge(fn)) this.noteChange();
    if (!effect || !before) return;
    const { root, bridges } = this.routeTo(address.domain, address.bus);
    const siblings = bridges.at(-1)?.children ?? root!.functions;
    effect(describeWrite({ emulator: this, fn, siblings }, { address, masks, offset, size, value, before }));
  }

  /** Call it after changing bus numbers or lists of functions directly, with the function if its BARs or capabilities changed. */
  noteChange(fn?: PciFunction): void {
    this.lastRoute = this.currentTree = undefined;
    if (fn) this.masks.delete(fn);
  }

  /** Gives a function bytes, facts and memory of its own. Call it before changing any of them. */
  own(fn: PciFunction): PciFunction {
    if (this.owned.has(fn)) return fn;
    this.owned.add(fn);
    const memory = fn.memory && structuredClone(fn.memory);
    return Object.assign(fn, { config: fn.config.clone(), facts: copyOfFacts(fn.facts) }, memory && { memory });
  }

  /** The function that a configuration cycle reaches, by the bus numbers that the bridges hold now. */
  functionAt({ domain, bus, device, function: number }: Address): PciFunction | undefined {
    if (this.lastRoute?.domain !== domain || this.lastRoute.bus !== bus) {
      const functions = new Map(this.routeTo(domain, bus).functions.map((fn) => [(fn.device << 3) | fn.function, fn]));
      this.lastRoute = { domain, bus, functions };
    }
    return this.lastRoute.functions.get((device << 3) | number);
  }

  /** Where a configuration cycle for a bus goes: its root bus, the bridges that forward it, and the functions that may answer. */
  routeTo(domain: number, bus: number): ConfigRoute {
    const bridges: PciFunction[] = [];
    // A host bridge takes the buses from its own up to the next host bridge's.
    const root = this.rootsByDomain.get(domain)?.findLast((each) => each.bus <= bus);
    let [functions, here] = [root?.functions ?? [], root?.bus ?? 0];
    while (here !== bus) {
      // A bridge takes its secondary bus whatever its subordinate says. Of two that claim a bus, QEMU asks the later.
      const bridge = this.bridgesAmong(functions).findLast((fn) => {
        const { secondary = 0, subordinate = secondary } = busesOf(fn)!;
        return secondary > here && secondary <= bus && bus <= Math.max(secondary, subordinate);
      });
      if (!bridge) break;
      bridges.push(bridge);
      const heldDown = whyHeldDown(bridge);
      if (heldDown) return { root, bridges, functions: [], heldDown };
      [functions, here] = [bridge.children, busesOf(bridge)!.secondary!];
    }
    const route = { root, bridges, functions: functions.filter((fn) => (fn.busOffset ?? 0) === bus - here) };
    if ((root && here === bus) || route.functions.length > 0) return route;
    this.hasUnstatedRoutes ??= hasUnstatedRoutes(this.tree);
    return (this.hasUnstatedRoutes && routeByTree(this.tree, domain, bus)) || route;
  }

  private bridgesAmong(functions: PciFunction[]): PciFunction[] {
    if (!this.bridges.has(functions)) this.bridges.set(functions, functions.filter(isBridge));
    return this.bridges.get(functions)!;
  }

  private masksFor(fn: PciFunction, offset: number) {
    const known = this.masks.get(fn) ?? [];
    if (offset < HEADER_SIZE && known[0]?.start === 0) return known[0];
    let masks = known.find(({ start, writable }) => offset >= start && offset < start + writable.length);
    if (!masks && (masks = writeMasksAround(fn, offset))) this.masks.set(fn, [...known, masks]);
    return masks;
  }
}

function checkAccess(offset: number, size: AccessSize): void {
  if (offset % size !== 0 || offset < 0 || offset >= EXTENDED_SIZE) {
    throw new RangeError(
      `A ${size}-byte access at ${prefixedHex(offset)} is misaligned or outside configuration space.`,
    );
  }
}
