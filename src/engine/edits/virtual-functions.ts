import { Emulator } from '../../emulator/emulator';
import { addVirtualFunctions, removeVirtualFunctions } from '../../emulator/sr-iov';
import { InputError } from '../../pci/problems';
import type { FunctionNode } from '../../pci/tree';
import { vfBarsOf } from '../../registers/bars';
import { sriov, sriovControl, vfCounts } from '../../registers/extended/sr-iov';
import { capabilityBlock } from '../../registers/function-capabilities';
import type { OpenMachine } from '../open-machine';
import { writeBar } from './bars';
import { settleBusNumbers, spillOf } from './bus-numbers';
import { editCapability } from './draft';
import { functionsOn, holderOf, titleOf, wordFor } from './slots';

/** Sets NumVFs, and TotalVFs if given. Returns how many buses were renumbered to make room. */
export function setVfCount(draft: OpenMachine, node: FunctionNode, count: number, newTotal?: number): number {
  const { fn } = node;
  const before = capabilityBlock(fn, sriov);
  if (!before)
    throw new InputError(`The input shows no SR-IOV capability on ${titleOf(node)}. Name a physical function.`);
  const oldTotal = before.read(vfCounts.total);
  const total = newTotal ?? oldTotal;
  if (total === undefined || count > total) {
    throw new InputError(
      `TotalVFs of ${titleOf(node)} is ${total ?? 'unknown'}. To try a card with more, run \`set-vfs ${wordFor(node)} ${count} total=${count}\`.`,
    );
  }
  const siblings = functionsOn(holderOf(node));
  const live = { emulator: new Emulator(draft.machine), fn, siblings };
  if (before.isSet(sriovControl.enable)) removeVirtualFunctions(live);
  if (total > (oldTotal ?? 0)) for (const bar of vfBarsOf(fn)) writeBar(fn, bar);
  const block = editCapability(fn, sriov)!;
  if (newTotal !== undefined) for (const field of [vfCounts.total, vfCounts.initial]) block.set(field, newTotal);
  block.set(vfCounts.enabled, count);
  for (const flag of [sriovControl.enable, sriovControl.memory]) block.set(flag, count > 0 ? 1 : 0);
  const others = siblings.length;
  addVirtualFunctions(live, node.address);
  if (siblings.length - others < count) {
    throw new InputError(
      `Only ${siblings.length - others} of the ${count} addresses that its offset and stride give are free. Give a lower count, or move it to a port of its own.`,
    );
  }
  return spillOf(siblings) > 0 ? settleBusNumbers(draft.machine, node.root.bus, new Set()) : 0;
}
