import { addressKey, routingId } from '../pci/address';
import type { FunctionNode, Tree } from '../pci/tree';
import { sriov, sriovControl, vfCounts, vfDeviceId, vfRouting } from './extended/sr-iov';
import { capabilityBlock } from './function-capabilities';
import { idsOf, type Ids } from './identity';

export interface VirtualFunction {
  physical: FunctionNode;
  /** Counted from zero. */
  index: number;
}

const known = new WeakMap<Tree, Map<FunctionNode, VirtualFunction>>();

/** The functions that sit where some physical function's SR-IOV capability says that its virtual functions do. */
export function virtualFunctionsIn(tree: Tree): Map<FunctionNode, VirtualFunction> {
  let found = known.get(tree);
  if (found) return found;
  known.set(tree, (found = new Map<FunctionNode, VirtualFunction>()));
  let byAddress: Map<number, FunctionNode> | undefined;
  for (const physical of tree.nodes) {
    const block = capabilityBlock(physical.fn, sriov);
    if (!block?.isSet(sriovControl.enable)) continue;
    const [count, offset, stride] = [vfCounts.enabled, vfRouting.offset, vfRouting.stride].map((field) =>
      block.read(field),
    );
    if (!count || !offset || stride === undefined) continue;
    byAddress ??= new Map(tree.nodes.map((node) => [addressKey(node.address), node]));
    for (let index = 0; index < (stride ? count : 1); index++) {
      const distance = offset + index * stride;
      if (routingId(physical.address) + distance > 0xffff) break;
      const node = byAddress.get(addressKey(physical.address) + distance);
      if (node) found.set(node, { physical, index });
    }
  }
  return found;
}

/** A function's ids. Those of a virtual function come from its physical function. */
export function idsIn(tree: Tree, node: FunctionNode): Ids {
  const own = idsOf(node.fn);
  const physical =
    own.vendor === 0xffff || own.vendor === undefined ? virtualFunctionsIn(tree).get(node)?.physical : undefined;
  if (!physical) return own;
  return { vendor: idsOf(physical.fn).vendor, device: capabilityBlock(physical.fn, sriov)?.read(vfDeviceId.value) };
}
