/** BARs that have an address which no bridge above forwards. Firmware does not notice those. */
import { resourceKey, type Unassigned } from '../../firmware/allocator';
import { shortAddress } from '../../pci/address';
import { contains, rangeAt, sizeOf } from '../../pci/range';
import type { FunctionNode } from '../../pci/tree';
import { resourceName } from '../../registers/bars';
import { classCode } from '../../registers/headers/common';
import { headerBlock } from '../../registers/identity';
import { windowsOf } from '../../registers/windows';
import type { OpenMachine } from '../open-machine';
import { isFixed, resourcesOf, type Resource } from '../resources';

const SUBTRACTIVE_DECODE = 1;

/** On Arm, edk2 hands out I/O from address zero, where a BAR or a window reads as unassigned. Both count here. */
function placedIn(after: OpenMachine, unassigned: Unassigned[]): Resource[] {
  const leftOut = new Set(unassigned.map(resourceKey));
  return resourcesOf(after).flatMap((resource) => {
    const { node, bar, space, range } = resource;
    if (range) return [resource];
    if (space !== 'io' || !bar?.size) return [];
    if (leftOut.has(resourceKey({ address: node.address, resource: resourceName(bar.index) }))) return [];
    return [{ ...resource, range: rangeAt(0n, bar.size) }];
  });
}

export function unreachableBarsIn(after: OpenMachine, unassigned: Unassigned[]): Unassigned[] {
  const windows = new Map(after.tree.nodes.map((node) => [node, windowsOf(node.fn)]));
  const forwards = (bridge: FunctionNode, { space, range }: Resource) =>
    windows
      .get(bridge)!
      .some(
        (window) => (window.kind === 'io') === (space === 'io') && window.range && contains(window.range, range!),
      ) || headerBlock(bridge.fn).read(classCode.programmingInterface) === SUBTRACTIVE_DECODE;
  return placedIn(after, unassigned).flatMap((resource) => {
    const { node, bar, space, range } = resource;
    if (!bar || isFixed(resource)) return [];
    let bridge: FunctionNode | undefined;
    for (let above = node.parent; above; above = above.parent) if (!forwards(above, resource)) bridge = above;
    if (!bridge) return [];
    const why =
      space === 'io' && bridge.fn.facts.absentWindows?.includes('io')
        ? 'has no I/O window, so nothing reaches it. A driver that uses only memory BARs works all the same'
        : 'does not forward that address';
    const reason = `It gets an address, but the bridge ${shortAddress(bridge.address)} ${why}.`;
    return [{ address: node.address, resource: resourceName(bar.index), size: sizeOf(range!), reason }];
  });
}
