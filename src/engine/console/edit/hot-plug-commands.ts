import { mapMachine } from '../../../pci/machine';
import { hex } from '../../../pci/numbers';
import { formatRange } from '../../../pci/range';
import { treeOf } from '../../../pci/tree';
import { busesOf } from '../../../registers/identity';
import { hotAdd, hotPlugSlot, showPresence } from '../../edits/hot-plug';
import { holderOf, hotPlugKindOf, titleOf } from '../../edits/slots';
import { detach, newPart } from '../../edits/structure';
import { resourcesOf } from '../../resources';
import type { ConsoleCommand } from '../command';
import { noMore } from '../platform/words';
import { conclude, noteIgnoredOptions, startEdit } from './outcome';
import { completeDevice, completePart, deviceNamed, holderNamed, partIn } from './words';

const add: ConsoleCommand = {
  name: 'hot-add',
  usage: 'hot-add PART[,OPTIONS] at SLOT',
  summary: 'Plugs a part into the running machine, using only what its slot has reserved.',
  help: 'SLOT is a hot-plug port or an SHPC bridge, by address or id. In the example “Hot-plug bridges”, try:\n  hot-add pcie-pci-bridge,id=br3 at rp3\n  hot-add e1000,id=nic2,addr=1 at br2\n  hot-add e1000,id=nic3,addr=1 at br3\nAfter reserve rp3 bus-reserve=none, the first is refused.',
  complete: completePart,
  run(words, context) {
    const view = startEdit(context);
    const { spec, place, slot } = partIn(words);
    const port = hotPlugSlot(view.open, holderNamed(view, place ?? 'pcie.0'), 'add');
    const fn = newPart(view.open, spec, port);
    noteIgnoredOptions(context, spec);
    for (const note of hotAdd(view.open, port, fn, slot)) context.note(note);
    const { id } = treeOf(view.open.machine).nodes.find((node) => node.fn === fn)!;
    const after = conclude(
      context,
      mapMachine(view.open.machine, (each) => each),
    );
    const added = after.tree.byId.get(id)!;
    context.print(`Hot-added ${spec.model} as ${titleOf(added)}, by ${hotPlugKindOf(view.open, port)} hot-plug.`);
    const buses = busesOf(fn);
    if (buses) context.print(`  ${'Buses'.padEnd(20)} ${hex(buses.secondary!, 2)}–${hex(buses.subordinate!, 2)}`);
    for (const { node, title, range } of resourcesOf(after))
      if (node === added && range) context.print(`  ${title.padEnd(20)} ${formatRange(range)}`);
  },
};

const remove: ConsoleCommand = {
  name: 'hot-remove',
  usage: 'hot-remove DEVICE',
  summary: 'Pulls a card out of the running machine. Its slot keeps what was reserved.',
  complete: completeDevice,
  run([word, ...rest], context) {
    noMore(rest);
    const view = startEdit(context);
    const node = deviceNamed(view, word);
    const port = hotPlugSlot(view.open, holderOf(node), 'remove');
    const card = port.children.find(({ fn }) => fn.device === node.fn.device)!;
    detach(view.open, card);
    showPresence(port);
    context.print(`Hot-removed ${titleOf(card)} from ${titleOf(port)}.`);
    conclude(context, view.open.machine);
  },
};

export const hotPlugCommands: ConsoleCommand[] = [
  add,
  remove,
  {
    ...add,
    name: 'device_add',
    usage: 'device_add PART,bus=ID[,addr=N]',
    summary: 'hot-add, as QEMU’s monitor spells it.',
  },
  { ...remove, name: 'device_del', usage: 'device_del ID', summary: 'hot-remove, as QEMU’s monitor spells it.' },
];
