/** Pairs the functions of two machines by their place in the tree, so that renumbered buses change nothing. */
import { serialNumberOf } from '../../formats/serial-numbers';
import { addressKey } from '../../pci/address';
import { groupBy } from '../../pci/grouping';
import type { FunctionNode, RootNode, Tree } from '../../pci/tree';
import { classOf } from '../../registers/identity';
import { idsIn } from '../../registers/virtual-functions';

export interface Matching {
  /** From each function of the later machine to itself in the earlier one. */
  earlier: Map<FunctionNode, FunctionNode>;
  /** Those of them that are in another place now. What lies behind a moved bridge has not moved itself. */
  moved: Set<FunctionNode>;
  /** From each root bus of the earlier machine to itself in the later one. */
  roots: Map<RootNode, RootNode>;
}

const lastStep = ({ id }: FunctionNode) => id.slice(id.lastIndexOf('/') + 1);

export function match(before: Tree, after: Tree): Matching {
  const earlier = new Map<FunctionNode, FunctionNode>();
  const taken = new Set<FunctionNode>();
  const kindOf = (tree: Tree, node: FunctionNode) => {
    const { vendor, device } = idsIn(tree, node);
    return [vendor, device, device === undefined ? classOf(node.fn) : undefined];
  };
  const mayBeSame = (old: FunctionNode, now: FunctionNode) => {
    const theirs = kindOf(before, old);
    return kindOf(after, now).every(
      (part, at) => part === undefined || theirs[at] === undefined || part === theirs[at],
    );
  };
  const pair = (old: FunctionNode | undefined, now: FunctionNode): boolean => {
    if (!old || taken.has(old) || earlier.has(now) || !mayBeSame(old, now)) return false;
    earlier.set(now, old);
    taken.add(old);
    pairChildren(old, now);
    return true;
  };
  function pairChildren(old: FunctionNode | RootNode, now: FunctionNode | RootNode): void {
    const byStep = new Map(old.children.map((node) => [lastStep(node), node]));
    for (const node of now.children) {
      const there = byStep.get(lastStep(node));
      // What is behind a bridge that was replaced may still be where it was.
      if (!pair(there, node) && there) pairChildren(there, node);
    }
  }

  const roots = matchRoots(before, after);
  for (const [old, now] of roots) pairChildren(old, now);

  // Where an input gives no hierarchy, an address is all the place that there is.
  const byAddress = new Map(before.nodes.map((node) => [addressKey(node.address), node]));
  for (const node of after.nodes) {
    const old = byAddress.get(addressKey(node.address));
    if (old && (node.root.bus.detached || old.root.bus.detached || !old.parent !== !node.parent)) pair(old, node);
  }

  const moved = new Set<FunctionNode>();
  const left = groupBy(
    before.nodes.filter((node) => !taken.has(node)),
    (node) => kindOf(before, node).join(),
  );
  for (const node of after.nodes) {
    if (earlier.has(node) || idsIn(after, node).device === undefined) continue;
    const serial = serialNumberOf(node.fn);
    const fits = (old: FunctionNode) =>
      !taken.has(old) && (serial === undefined || (serialNumberOf(old.fn) ?? serial) === serial);
    if (pair(left.get(kindOf(after, node).join())?.find(fits), node)) moved.add(node);
  }
  return { earlier, moved, roots };
}

/** Firmware renumbers root buses too. If there are as many as before they pair up in order, and otherwise by number. */
function matchRoots(before: Tree, after: Tree): Map<RootNode, RootNode> {
  const [old, now] = [before, after].map(({ roots }) => roots.filter(({ bus }) => !bus.detached)) as [
    RootNode[],
    RootNode[],
  ];
  if (old.length === now.length) return new Map(old.map((root, at) => [root, now[at]!]));
  const byId = new Map(now.map((root) => [root.id, root]));
  return new Map(old.flatMap((root) => (byId.has(root.id) ? [[root, byId.get(root.id)!] as const] : [])));
}
