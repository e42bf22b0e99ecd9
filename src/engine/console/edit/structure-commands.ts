import { partNamed, PARTS } from '../../../emulator/catalogue';
import type { PciFunction } from '../../../pci/machine';
import { counted } from '../../../pci/numbers';
import { InputError } from '../../../pci/problems';
import { descendantsOf, treeOf } from '../../../pci/tree';
import { withDescendants } from '../../edits/draft';
import { showPresence } from '../../edits/hot-plug';
import { placementProblemsOf } from '../../edits/placement';
import { companionsOf, holderOf, titleOf, type Holder } from '../../edits/slots';
import { detach, duplicateOf, graft, newPart, placeBeside, type Slot } from '../../edits/structure';
import type { OpenMachine } from '../../open-machine';
import { quoted } from '../arguments';
import type { ConsoleCommand, ConsoleContext } from '../command';
import { noMore } from '../platform/words';
import { finishEdit, noteIgnoredOptions, startEdit } from './outcome';
import { completeDevice, completeMove, completePart, destinationIn, deviceNamed, holderNamed, partIn } from './words';

const PLACES = 'PLACE is a port or bridge, by address or id, or a root bus such as 0000:00 or pcie.0.';

/** Returns where the first function ends up. */
async function put(context: ConsoleContext, draft: OpenMachine, holder: Holder, functions: PciFunction[], slot?: Slot) {
  const renumbered = graft(draft, holder, functions, slot);
  showPresence(holder);
  const node = treeOf(draft.machine).nodes.find(({ fn }) => fn === functions[0])!;
  const after = await finishEdit(context, draft, renumbered);
  return titleOf(after.tree.byId.get(node.id) ?? node);
}

const add: ConsoleCommand = {
  name: 'add',
  usage: 'add PART[,OPTIONS] at PLACE',
  summary: 'Adds a part of the catalogue, with the power off.',
  help: `${PLACES}\n  add pcie-root-port,id=rp4,bus-reserve=1 at pcie.0\n  add e1000,addr=2 at 01:00.0`,
  complete: completePart,
  async run(words, context) {
    const view = startEdit(context);
    const { spec, place, slot } = partIn(words);
    const holder = holderNamed(view, place);
    const fn = newPart(view.open, spec, holder);
    noteIgnoredOptions(context, spec);
    context.print(`Added ${spec.model} as ${await put(context, view.open, holder, [fn], slot)}.`);
  },
};

const remove: ConsoleCommand = {
  name: 'remove',
  usage: 'remove DEVICE',
  summary: 'Removes a function and all behind it. Function 0 takes its whole device along.',
  complete: completeDevice,
  async run([word, ...rest], context) {
    noMore(rest);
    const view = startEdit(context);
    const node = deviceNamed(view, word);
    const count = withDescendants(detach(view.open, node)).length;
    if (count === view.open.tree.nodes.length)
      throw new InputError('That would leave the machine empty. Add another device first.');
    showPresence(holderOf(node));
    context.print(`Removed ${titleOf(node)}: ${counted(count, 'function')}.`);
    await finishEdit(context, view.open);
  },
};

const duplicate: ConsoleCommand = {
  name: 'duplicate',
  usage: 'duplicate DEVICE [to PLACE] [addr=N]',
  summary: 'Copies a device and all behind it.',
  help: `${PLACES} Without one, the copy goes on the same bus, or to an empty port beside its own.`,
  complete: completeMove,
  async run([word, ...rest], context) {
    const view = startEdit(context);
    const node = deviceNamed(view, word);
    const { place, slot } = destinationIn(rest);
    const holder = place === undefined ? placeBeside(node) : holderNamed(view, place);
    context.print(
      `Copied ${titleOf(node)} to ${await put(context, view.open, holder, duplicateOf(view.open, node), slot)}.`,
    );
  },
};

const move: ConsoleCommand = {
  name: 'move',
  usage: 'move DEVICE to PLACE [addr=N]',
  summary: 'Moves a device and all behind it.',
  help: PLACES,
  complete: completeMove,
  async run([word, ...rest], context) {
    const view = startEdit(context);
    const node = deviceNamed(view, word);
    const { place, slot } = destinationIn(rest);
    const holder = place === undefined && slot ? holderOf(node) : holderNamed(view, place);
    const moving = companionsOf(view.open, node).flatMap((each) => [each, ...descendantsOf(each)]);
    if (moving.some((each) => each === holder))
      throw new InputError(`${titleOf(holder)} would move with it. Choose a place outside that branch.`);
    if (moving.some(({ fn }) => fn.facts.otherSide))
      throw new InputError(
        'A non-transparent bridge is tied to its other side, and cannot move. Move the devices around it.',
      );
    const functions = detach(view.open, node);
    showPresence(holderOf(node));
    context.print(`Moved ${titleOf(node)} to ${await put(context, view.open, holder, functions, slot)}.`);
  },
};

const parts: ConsoleCommand = {
  name: 'parts',
  usage: 'parts [PART]',
  summary: 'Lists the catalogue, or one part’s options.',
  complete: (words, open) => (words.length > 1 ? [] : completePart(words, open)),
  run([model, ...rest], context) {
    noMore(rest);
    const part = model === undefined ? undefined : partNamed(model);
    if (model !== undefined && !part)
      throw new InputError(`The catalogue has no part ${quoted(model)}. Type parts for the list.`);
    for (const each of part ? [part] : PARTS) context.print(`${each.model.padEnd(26)} ${each.title}`);
    for (const [name, meaning] of Object.entries(part?.options ?? {})) context.print(`  ${name.padEnd(24)} ${meaning}`);
  },
};

const placement: ConsoleCommand = {
  name: 'placement',
  usage: 'placement',
  summary: 'Checks a synthetic machine or a QEMU guest against QEMU’s placement rules.',
  run(words, context) {
    noMore(words);
    const problems = placementProblemsOf(context.open);
    for (const { message } of problems) context.print(message);
    if (problems.length > 0) context.fail();
    else context.print('No rule that applies to this machine is broken.');
  },
};

export const structureCommands = [add, remove, duplicate, move, parts, placement];
