/** Configuration cycles in a machine whose input leaves out bridges, or their bus numbers. */
import type { PciFunction } from '../pci/machine';
import { ancestorsOf, type FunctionNode, type Tree } from '../pci/tree';
import { busesOf } from '../registers/identity';
import type { ConfigRoute } from './emulator';
import { whyHeldDown } from './link-training';

/** Whether the registers alone may fail to lead to a function that the input lists. */
export function hasUnstatedRoutes({ roots, nodes }: Tree): boolean {
  const isOpaque = (fn: PciFunction) => busesOf(fn)?.secondary === undefined || busesOf(fn)?.subordinate === undefined;
  return (
    roots.some(({ bus }) => bus.detached) ||
    nodes.some(({ fn }) => fn.domain !== undefined || (fn.children.length > 0 && isOpaque(fn)))
  );
}

/** A number that the input does not give is taken to agree with the tree. */
function mayForward(bridge: FunctionNode, { address }: FunctionNode): boolean {
  const { secondary, subordinate } = busesOf(bridge.fn) ?? {};
  if (secondary === undefined || bridge.address.domain !== address.domain) return true;
  return (
    secondary > bridge.address.bus &&
    secondary <= address.bus &&
    address.bus <= Math.max(secondary, subordinate ?? address.bus)
  );
}

/** The way to the functions that the tree has on a bus, unless a known bus number bars it. */
export function routeByTree(tree: Tree, domain: number, bus: number): ConfigRoute | undefined {
  const onBus = tree.nodes.filter(
    (node) =>
      node.address.domain === domain &&
      node.address.bus === bus &&
      ancestorsOf(node).every((bridge) => mayForward(bridge, node)),
  );
  const [first] = onBus;
  if (!first) return undefined;
  const [root, bridges] = [first.root.bus, ancestorsOf(first).map(({ fn }) => fn)];
  const shut = bridges.findIndex((fn) => whyHeldDown(fn));
  if (shut < 0) return { root, bridges, functions: onBus.map(({ fn }) => fn) };
  return { root, bridges: bridges.slice(0, shut + 1), functions: [], heldDown: whyHeldDown(bridges[shut]!) };
}
