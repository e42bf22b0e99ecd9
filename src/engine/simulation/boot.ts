/** Makes a firmware's result a machine that can stay open. */
import { addressKey } from '../../pci/address';
import type { FirmwareName } from '../../pci/boot-settings';
import { groupBy } from '../../pci/grouping';
import { mapMachine, type Machine } from '../../pci/machine';
import { counted } from '../../pci/numbers';
import type { Warning } from '../../pci/problems';
import { uninterrupted } from '../../pci/task';
import { treeOf } from '../../pci/tree';
import { withMachine, type OpenMachine } from '../open-machine';
import { forgetGuessedSizes } from '../platforms/fit';
import { reallocateWithBounds } from '../reallocation';
import { sizeBoundsOf } from '../size-bounds';
import { firmwareOf } from './settings';

type Run = Awaited<ReturnType<typeof reallocateWithBounds>>;

const run = (open: OpenMachine, firmware = firmwareOf(open.machine)) =>
  reallocateWithBounds(open, firmware, uninterrupted, sizeBoundsOf(open));

/** The machine after its firmware has run, with every function that it had. */
export async function booted(open: OpenMachine, firmware?: FirmwareName): Promise<Machine> {
  return wholeMachineAfter(open, await run(open, firmware)) ?? open.machine;
}

/** Undefined if a bridge with functions behind it got no bus number, since they would then have no address. */
export function wholeMachineAfter(
  open: OpenMachine,
  { after, bounded, unsized, shortfalls }: Run,
): Machine | undefined {
  const short = groupBy(
    shortfalls,
    ({ address }) => after.tree.nodes.find((node) => addressKey(node.address) === addressKey(address))?.fn,
  );
  const machine = mapMachine(after.machine, (fn) => {
    const facts = { ...fn.facts };
    const lasting = facts.failures?.filter(({ resource }) => short.get(fn)?.some((each) => each.resource === resource));
    if (lasting?.length) facts.failures = lasting;
    else delete facts.failures;
    return { ...fn, facts };
  });
  const { byId, roots } = treeOf(machine);
  for (const node of open.tree.nodes) {
    if (byId.has(node.id) || (node.parent && !byId.has(node.parent.id))) continue;
    const siblings = node.parent
      ? byId.get(node.parent.id)!.fn.children
      : roots.find(({ id }) => id === node.root.id)?.bus.functions;
    if (!siblings || !node.fn.busOffset) return undefined;
    siblings.push(node.fn);
  }
  forgetGuessedSizes(withMachine(open, machine), bounded, unsized);
  return machine;
}

const WHERE_TO_ASK = 'The Simulate tab, or `pcilens allocate`, says why and what mends it.';

/** Such a warning says nothing about another boot. */
export const isAboutBoot = ({ message }: Warning): boolean => message.endsWith(WHERE_TO_ASK);

/** A synthetic machine has no addresses until it boots. What goes wrong becomes a warning. */
export async function bootedOnOpening(open: OpenMachine): Promise<OpenMachine> {
  const result = await run(open);
  const machine = wholeMachineAfter(open, result);
  const { title, halted, unassigned } = result;
  const trouble =
    (halted && `${title} would not boot this machine.`) ??
    (unassigned.length > 0 && `${title} finds no room for ${counted(unassigned.length, 'request')}.`);
  const lack = !machine && `${title} leaves some buses without a number, so the machine is shown before its boot.`;
  const message = [trouble, lack, WHERE_TO_ASK];
  const warnings = trouble || lack ? [...open.warnings, { message: message.filter(Boolean).join(' ') }] : open.warnings;
  return withMachine({ ...open, warnings }, machine ?? open.machine);
}
