import { formatBus, shortAddress } from '../pci/address';
import { hex } from '../pci/numbers';
import type { Warning } from '../pci/problems';
import type { FunctionNode } from '../pci/tree';
import { capabilitiesOf } from '../registers/function-capabilities';
import { busesOf } from '../registers/identity';
import { cached } from './open-machine';

/** Faults in the machine's own registers that change how it is drawn. */
export const damageIn = cached(({ tree }): Warning[] => {
  const claimed = new Map<string, FunctionNode>();
  return tree.nodes.flatMap((node) => {
    const messages = [...capabilitiesOf(node.fn).faults, ...busFaults(node, claimed)];
    if (node.fn.config.isKnown(0, 16) && node.fn.config.bytes.subarray(0, 16).every((byte) => byte === 0xff)) {
      messages.push('It reads all ones, as a device does that is powered off or has dropped off the bus.');
    }
    return messages.map((message) => ({ message: `${shortAddress(node.address)}: ${message}`, functionId: node.id }));
  });
});

function busFaults(node: FunctionNode, claimed: Map<string, FunctionNode>): string[] {
  const { secondary, subordinate } = busesOf(node.fn) ?? {};
  // Zero is how a bridge comes out of reset.
  if (secondary === undefined || (secondary === 0 && !subordinate)) return [];
  if (secondary <= node.address.bus) {
    return [
      `Its secondary bus ${hex(secondary, 2)} is not above its own, which would make a cycle, so nothing is drawn behind it.`,
    ];
  }
  const bus = formatBus(node.address.domain, secondary);
  const rival = claimed.get(bus);
  if (rival)
    return [
      `It has the same secondary bus as ${shortAddress(rival.address)}, so that bus is drawn behind only one of them.`,
    ];
  claimed.set(bus, node);
  return subordinate !== undefined && subordinate < secondary
    ? [`Its subordinate bus ${hex(subordinate, 2)} is below its secondary bus.`]
    : [];
}
