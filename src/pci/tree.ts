import { addressKey, formatBus, formatSlot, type Address } from './address';
import type { Machine, PciFunction, RootBus } from './machine';

const SECONDARY_BUS_OFFSET = 0x19;

/** A function, and where it sits now. */
export interface FunctionNode {
  /** Its place in the tree, such as `0000:00/1c.0/00.0`, which renumbering buses does not change. */
  id: string;
  address: Address;
  fn: PciFunction;
  root: RootNode;
  parent: FunctionNode | undefined;
  children: FunctionNode[];
}

export interface RootNode {
  id: string;
  bus: RootBus;
  children: FunctionNode[];
}

/** A snapshot of a machine's shape. Take another after bus numbers change. */
export interface Tree {
  roots: RootNode[];
  /** Depth first: a bridge comes before what is behind it. */
  nodes: FunctionNode[];
  readonly byId: ReadonlyMap<string, FunctionNode>;
}

const STEPS: string[] = new Array<string>(256);

export function idOf(aboveId: string, fn: PciFunction): string {
  if (fn.domain === undefined && !fn.busOffset)
    return aboveId + (STEPS[(fn.device << 3) | fn.function] ??= `/${formatSlot(fn)}`);
  const domain = fn.domain === undefined ? '' : `${fn.domain.toString(16)}.`;
  return `${aboveId}/${domain}${fn.busOffset ? `${fn.busOffset}:` : ''}${formatSlot(fn)}`;
}

export function treeOf(machine: Machine): Tree {
  const nodes: FunctionNode[] = [];
  const place = (fn: PciFunction, root: RootNode, parent?: FunctionNode): FunctionNode => {
    const firstBus = parent ? parent.fn.config.byteAt(SECONDARY_BUS_OFFSET) : root.bus.bus;
    const bus = (firstBus + (fn.busOffset ?? 0)) & 0xff;
    const node: FunctionNode = {
      id: idOf((parent ?? root).id, fn),
      address: {
        domain: fn.domain ?? parent?.address.domain ?? root.bus.domain,
        bus,
        device: fn.device,
        function: fn.function,
      },
      fn,
      root,
      parent,
      children: [],
    };
    nodes.push(node);
    if (fn.children.length > 0) node.children = fn.children.map((child) => place(child, root, node));
    return node;
  };
  const roots = machine.roots.map((bus) => {
    const root: RootNode = { id: formatBus(bus.domain, bus.bus), bus, children: [] };
    root.children = bus.functions.map((fn) => place(fn, root));
    return root;
  });
  let byId: Tree['byId'] | undefined;
  return {
    roots,
    nodes,
    get byId() {
      return (byId ??= new Map(nodes.map((node) => [node.id, node])));
    },
  };
}

export function sortedByAddress(nodes: readonly FunctionNode[]): FunctionNode[] {
  return nodes.toSorted((a, b) => addressKey(a.address) - addressKey(b.address));
}

/** The bridges above a function, from the root down. */
export function ancestorsOf(node: FunctionNode): FunctionNode[] {
  const ancestors: FunctionNode[] = [];
  for (let above = node.parent; above; above = above.parent) ancestors.unshift(above);
  return ancestors;
}

export function descendantsOf(node: FunctionNode | RootNode): FunctionNode[] {
  return node.children.flatMap((child) => [child, ...descendantsOf(child)]);
}

/** The functions under the same bridge or root bus, `node` included. */
export function siblingsOf(node: FunctionNode): FunctionNode[] {
  return (node.parent ?? node.root).children;
}
