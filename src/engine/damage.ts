import { formatBus, shortAddress } from '../pci/address';
import type { ConfigSpace } from '../pci/config-space';
import { hex } from '../pci/numbers';
import type { Warning } from '../pci/problems';
import type { FunctionNode } from '../pci/tree';
import { capabilitiesOf } from '../registers/function-capabilities';
import { busesOf } from '../registers/identity';
import { cached, type OpenMachine } from './open-machine';

/** Faults in the machine's own registers that change how it is drawn. */
export const damageIn = cached(({ machine, tree, history }): Warning[] => {
  // Such a machine's bus numbers are only wrong where they ran out, which its boot has said already.
  const isAsBuilt = machine.boot?.isSynthetic && history.length === 0;
  const claimed = new Map<string, FunctionNode>();
  const warnings: Warning[] = [];
  for (const node of tree.nodes) {
    const warn = (message: string | undefined) =>
      message && warnings.push({ message: `${shortAddress(node.address)}: ${message}`, functionId: node.id });
    capabilitiesOf(node.fn).faults.forEach(warn);
    if (!isAsBuilt) warn(busFault(node, claimed));
    if (readsAllOnes(node.fn.config))
      warn('It reads all ones, as a device does that is powered off or has dropped off the bus.');
  }
  return warnings;
});

export const warningsOf = (open: OpenMachine): Warning[] => [...open.warnings, ...damageIn(open)];

function readsAllOnes(config: ConfigSpace): boolean {
  for (let at = 0; at < 16; at++) if ((config.byteAt(at) & config.knownAt(at)) !== 0xff) return false;
  return true;
}

function busFault(node: FunctionNode, claimed: Map<string, FunctionNode>): string | undefined {
  const { secondary, subordinate } = busesOf(node.fn) ?? {};
  // Zero is how a bridge comes out of reset.
  if (secondary === undefined || (secondary === 0 && !subordinate)) return undefined;
  if (secondary <= node.address.bus)
    return `Its secondary bus ${hex(secondary, 2)} is not above its own, which would make a cycle, so nothing is drawn behind it.`;
  const bus = formatBus(node.address.domain, secondary);
  const rival = claimed.get(bus);
  if (rival)
    return `It has the same secondary bus as ${shortAddress(rival.address)}, so that bus is drawn behind only one of them.`;
  claimed.set(bus, node);
  return subordinate !== undefined && subordinate < secondary
    ? `Its subordinate bus ${hex(subordinate, 2)} is below its secondary bus.`
    : undefined;
}
