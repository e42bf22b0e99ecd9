/** The buses that a device can be put on, and what each of them allows. */
import type { Socket } from '../../emulator/catalogue/part';
import { shortAddress } from '../../pci/address';
import type { PciFunction } from '../../pci/machine';
import type { FunctionNode, RootNode } from '../../pci/tree';
import { capabilityBlock, portTypeOf } from '../../registers/function-capabilities';
import { express, PortType } from '../../registers/standard/express';
import { slotCapabilities } from '../../registers/standard/express/slot';
import { shpc } from '../../registers/standard/shpc';
import { indices } from '../../registers/table';
import { virtualFunctionsIn } from '../../registers/virtual-functions';
import type { OpenMachine } from '../open-machine';

/** A root bus, or a bridge standing for the bus behind it. */
export type Holder = FunctionNode | RootNode;

export const isRoot = (holder: Holder): holder is RootNode => !('fn' in holder);
export const holderOf = (node: FunctionNode): Holder => node.parent ?? node.root;
export const rootOf = (holder: Holder): RootNode => (isRoot(holder) ? holder : holder.root);
export const functionsOn = (holder: Holder): PciFunction[] =>
  isRoot(holder) ? holder.bus.functions : holder.fn.children;

/** The word by which a command names it. */
export const wordFor = (holder: Holder): string => (isRoot(holder) ? holder.id : shortAddress(holder.address));

/** "00:03.0 (rp3)". */
export function titleOf(holder: Holder): string {
  const id = (isRoot(holder) ? holder.bus.facts?.part : holder.fn.facts.part)?.id;
  return `${isRoot(holder) ? 'root bus ' : ''}${wordFor(holder)}${id ? ` (${id})` : ''}`;
}

/** A link leads to one device, whose number is 0. */
export function isLink(holder: Holder): boolean {
  const type = isRoot(holder) ? undefined : portTypeOf(holder.fn);
  return type === PortType.rootPort || type === PortType.downstreamPort || type === PortType.fromPciBridge;
}

export const hasShpc = (holder: Holder): boolean => !isRoot(holder) && !!capabilityBlock(holder.fn, shpc);

export function isExpressBus(open: OpenMachine, holder: Holder): boolean {
  if (!isRoot(holder)) return isLink(holder) || portTypeOf(holder.fn) === PortType.upstreamPort;
  const expander = holder.bus.facts?.part?.model;
  if (expander) return expander !== 'pxb';
  if (open.machine.boot?.isSynthetic && open.machine.platform) return open.machine.platform.name !== 'pc';
  return holder.children.some(({ fn }) => portTypeOf(fn) !== undefined);
}

export function socketAt(open: OpenMachine, holder: Holder): Socket {
  return {
    isExpress: isExpressBus(open, holder),
    isRootBus: isRoot(holder),
    acpiHotplug: open.machine.boot?.acpiHotplug,
  };
}

export function hotPlugKindOf(open: OpenMachine, holder: Holder): 'native' | 'SHPC' | 'ACPI' | undefined {
  if (isRoot(holder)) return undefined;
  if (hasShpc(holder)) return 'SHPC';
  if (isLink(holder) && capabilityBlock(holder.fn, express)?.isSet(slotCapabilities.hotPlug)) return 'native';
  const { part } = holder.fn.facts;
  const isRefused = part && /^(?:off|false|no)$/.test(part.options.hotplug ?? '');
  const isSlot = portTypeOf(holder.fn) !== PortType.upstreamPort;
  return open.machine.boot?.acpiHotplug && part && isSlot && !isRefused ? 'ACPI' : undefined;
}

export function freeDeviceOn(holder: Holder): number | undefined {
  const taken = new Set(functionsOn(holder).flatMap((fn) => (fn.busOffset ? [] : [fn.device])));
  const candidates = isLink(holder) ? [0] : indices(32).slice(hasShpc(holder) ? 1 : 0);
  return candidates.find((device) => !taken.has(device));
}

/** What goes wherever a function goes: its virtual functions and, with function 0, the rest of its device. */
export function companionsOf(open: OpenMachine, node: FunctionNode): FunctionNode[] {
  const holder = holderOf(node);
  const virtual = virtualFunctionsIn(open.tree);
  const { fn } = node;
  const isFirst = fn.function === 0 && !fn.busOffset;
  // With ARI, one device's functions spill over into the device number.
  if (isFirst && fn.device === 0 && isLink(holder)) return holder.children;
  const isPart = (each: FunctionNode) =>
    each === node || (isFirst && each.fn.device === fn.device && !each.fn.busOffset);
  return holder.children.filter((each) => isPart(virtual.get(each)?.physical ?? each));
}
