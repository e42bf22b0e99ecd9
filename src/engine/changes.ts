/** What the views mark: how the machine differs from the one that it is compared with, or else from its input. */
import { isSameFunction } from '../pci/history';
import { treeOf, type FunctionNode, type RootNode } from '../pci/tree';
import { differenceBetween, naturesShown, type Change, type FunctionDifference } from './compare/difference';
import { cached, type OpenMachine } from './open-machine';

export type { Change };

/** With this before it, an id is that of a function which only the other machine has. */
export const REMOVED = 'removed:';

export const baselineDifferenceOf = cached(
  ({ baseline, tree }) => baseline && differenceBetween(baseline.open.tree, tree, naturesShown(baseline.showsVolatile)),
);

const differencesByNode = cached(
  (open) => new Map(baselineDifferenceOf(open)?.functions.map((each) => [each.after, each])),
);

export const differenceAt = (open: OpenMachine, node: FunctionNode): FunctionDifference | undefined =>
  differencesByNode(open).get(node);

/** The tree before the first change, if there has been one. */
const originalTreeOf = cached(({ history }) => history[0] && treeOf(history[0].before));

/** By id. */
export const changesOf = cached((open): Map<string, Change> => {
  const changes = new Map<string, Change>();
  for (const { after, change } of baselineDifferenceOf(open)?.functions ?? []) if (after) changes.set(after.id, change);
  const original = open.baseline ? undefined : originalTreeOf(open);
  for (const { id, fn } of original ? open.tree.nodes : []) {
    const was = original!.byId.get(id)?.fn;
    if (!was || !isSameFunction(was, fn)) changes.set(id, was ? 'changed' : 'added');
  }
  return changes;
});

/** The other machine's removed functions, by the id of the nearest bridge or root bus above them that this one has. */
export const removedBelow = cached((open): Map<string, FunctionNode[]> => {
  const below = new Map<string, FunctionNode[]>();
  const difference = baselineDifferenceOf(open);
  if (!difference) return below;
  const { earlier, roots } = difference.matching;
  const later = new Map<FunctionNode | RootNode, { id: string }>([
    ...roots,
    ...[...earlier].map(([now, old]) => [old, now] as const),
  ]);
  for (const { change, before } of difference.functions) {
    if (change !== 'removed') continue;
    let above = before!.parent;
    while (above && !later.has(above)) above = above.parent;
    const { id } = later.get(above ?? before!.root) ?? open.tree.roots[0]!;
    if (!below.get(id)?.push(before!)) below.set(id, [before!]);
  }
  return below;
});

export function changedBitsOf(open: OpenMachine, node: FunctionNode): Uint8Array {
  const { config } = node.fn;
  if (open.baseline) {
    const bits = new Uint8Array(config.size);
    for (const [offset, mask] of differenceAt(open, node)?.fields.flatMap(({ place }) => place?.bytes ?? []) ?? [])
      bits[offset]! |= mask;
    return bits;
  }
  const was = changesOf(open).get(node.id) === 'changed' && originalTreeOf(open)!.byId.get(node.id)!.fn.config;
  if (!was) return new Uint8Array();
  return config.bytes.map((byte, at) => ((byte ^ (was.bytes[at] ?? 0)) | ~was.knownAt(at)) & config.knownAt(at));
}
