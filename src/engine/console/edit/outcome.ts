/** How an edit starts and ends. */
import { partNamed } from '../../../emulator/catalogue';
import type { PartSpec } from '../../../pci/host';
import { mapMachine, type Machine } from '../../../pci/machine';
import { counted } from '../../../pci/numbers';
import { draftOf } from '../../edits/draft';
import { brokenRulesIn } from '../../edits/placement';
import { withMachine, type OpenMachine } from '../../open-machine';
import { resourcesOf } from '../../resources';
import type { ConsoleContext } from '../command';
import type { Viewpoint } from './words';

export const startEdit = ({ open, settings }: ConsoleContext): Viewpoint => ({ open: draftOf(open), settings });

export function noteIgnoredOptions(context: ConsoleContext, { model, options }: PartSpec): void {
  const ignored = Object.keys(options).filter((name) => !Object.hasOwn(partNamed(model)!.options, name));
  if (ignored.length > 0)
    context.note(`No effect on the model: ${ignored.join(', ')}. Type parts ${model} for the options that have one.`);
}

/** Makes a machine the result, and reports the placement rules that it newly breaks. */
export function conclude(context: ConsoleContext, machine: Machine): OpenMachine {
  const after = withMachine(context.open, machine);
  const old = new Set(brokenRulesIn(context.open).map(({ id, rule }) => `${id} ${rule}`));
  for (const { id, rule, message } of brokenRulesIn(after)) if (!old.has(`${id} ${rule}`)) context.note(message);
  context.replace(machine);
  return after;
}

const unassignedCount = (open: OpenMachine) =>
  resourcesOf(open).filter(({ bar, range }) => bar && bar.kind !== 'rom' && !range).length;

/** A synthetic machine reboots; a loaded one keeps its addresses. */
export async function finishEdit(context: ConsoleContext, draft: OpenMachine, renumbered = 0): Promise<OpenMachine> {
  // New function objects, since what is cached against the draft's is from before the edit.
  const edited = mapMachine(draft.machine, (fn) => fn);
  if (!edited.boot?.isSynthetic) {
    if (renumbered > 0) context.note(`${counted(renumbered, 'bus', 'buses')} had to be renumbered.`);
    context.note(
      'Other addresses stay as they were, and new BARs are unassigned. Simulate a boot to see what firmware would do.',
    );
    return conclude(context, edited);
  }
  const { booted } = await import('../../simulation/boot');
  const after = conclude(context, await booted(withMachine(draft, edited)));
  if (after.machine === edited) {
    context.note(
      'Its firmware leaves some buses without a number, so it is shown without a reboot. Simulate shows why.',
    );
    return after;
  }
  const unassigned = unassignedCount(after);
  context.note(
    unassigned > 0
      ? `The machine rebooted, and its firmware left ${counted(unassigned, 'BAR')} unassigned. Simulate shows why.`
      : 'The machine rebooted.',
  );
  return after;
}
