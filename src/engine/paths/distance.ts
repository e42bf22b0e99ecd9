/** Where the ways up from two functions meet, and what GPU users call that distance. */
import { ancestorsOf, type FunctionNode, type RootNode } from '../../pci/tree';
import { readsAsVirtual } from '../../registers/identity';
import { virtualFunctionsIn } from '../../registers/virtual-functions';
import { cached, type OpenMachine } from '../open-machine';
import type { Distance } from './terms';

export interface Meeting {
  /** The lowest bridge that both are behind, or are. Undefined if they meet only at the root complex. */
  bridge: FunctionNode | undefined;
  /** From each function up to just below that. */
  legs: [FunctionNode[], FunctionNode[]];
}

export const wayUp = (node: FunctionNode): FunctionNode[] => [node, ...ancestorsOf(node).reverse()];

export function meetingOf(a: FunctionNode, b: FunctionNode): Meeting {
  const legs: Meeting['legs'] = [wayUp(a), wayUp(b)];
  let bridge: FunctionNode | undefined;
  while (legs[0].length > 0 && legs[0].at(-1) === legs[1].at(-1)) {
    bridge = legs[0].pop();
    legs[1].pop();
  }
  return { bridge, legs };
}

export function physicalOf(open: OpenMachine, node: FunctionNode): FunctionNode {
  return virtualFunctionsIn(open.tree).get(node)?.physical ?? node;
}

/** The input leaves out bridges directly above this function. */
export function hasGapAbove(open: OpenMachine, node: FunctionNode): boolean {
  if (!node.parent && node.root.bus.detached) return true;
  return !!node.fn.busOffset && physicalOf(open, node) === node && !readsAsVirtual(node.fn);
}

export function areOneDevice(open: OpenMachine, a: FunctionNode, b: FunctionNode): boolean {
  const [first, second] = [physicalOf(open, a).address, physicalOf(open, b).address];
  return a.root === b.root && a.parent === b.parent && first.bus === second.bus && first.device === second.device;
}

const numaNodes = cached(({ tree }) => {
  const stated = new Map<RootNode, Set<number>>(tree.roots.map((root) => [root, new Set()]));
  for (const { root, fn } of tree.nodes) if ((fn.facts.numaNode ?? -1) >= 0) stated.get(root)!.add(fn.facts.numaNode!);
  return stated;
});

/** A function that states no node has that of its root bus, if all that do state one there agree. */
export function numaNodeOf(open: OpenMachine, { fn, root }: FunctionNode): number | undefined {
  const others = numaNodes(open).get(root)!;
  const candidates = [fn.facts.numaNode, root.bus.facts?.numaNode, others.size === 1 ? [...others][0] : undefined];
  return candidates.find((each) => each !== undefined && each >= 0);
}

export function distanceBetween(open: OpenMachine, a: FunctionNode, b: FunctionNode): Distance {
  if (a === b) return 'X';
  if (a.root.bus.facts?.processor !== b.root.bus.facts?.processor) return 'NTB';
  if (areOneDevice(open, a, b)) return 'PIX';
  const { bridge, legs } = meetingOf(a, b);
  const [near, far] = [numaNodeOf(open, a), numaNodeOf(open, b)];
  const knowsNodes = near !== undefined && far !== undefined;
  if (!bridge && knowsNodes && near !== far) return 'SYS';
  if (legs.some((leg) => leg.some((node) => hasGapAbove(open, node)))) return '?';
  // One switch puts only its own downstream port between a device and the bridge where the two meet.
  if (bridge) return legs.every((leg) => leg.length <= 2) ? 'PIX' : 'PXB';
  if (a.root === b.root) return 'PHB';
  return knowsNodes ? 'NODE' : 'N/S';
}
