import { numberBuses } from '../../../emulator/catalogue/number-buses';
import type { PartSpec } from '../../../pci/host';
import { mapMachine } from '../../../pci/machine';
import { hex } from '../../../pci/numbers';
import { InputError } from '../../../pci/problems';
import { withMachine, type OpenMachine } from '../../open-machine';
import type { ConsoleCommand } from '../command';
import { noMore } from '../platform/words';
import { finishEdit } from './outcome';
import { wholeNumber } from './words';

const expandersOf = ({ machine }: OpenMachine) =>
  machine.boot?.isSynthetic ? machine.roots.filter(({ facts }) => facts?.part) : [];

export const expanderCommand: ConsoleCommand = {
  name: 'expander',
  usage: 'expander BUS bus_nr=N',
  summary: 'Gives the root bus of a built machine’s expander another number.',
  help: 'BUS is its number now, in hex, or the expander’s id. N is decimal, as it is to QEMU.\n  expander fe bus_nr=200',
  complete: (words, open) => (words.length > 1 ? ['bus_nr='] : expandersOf(open).map(({ bus }) => hex(bus, 2))),
  async run([word = '', setting = '', ...rest], context) {
    noMore(rest);
    const { open } = context;
    const expanders = expandersOf(open);
    if (expanders.length === 0) throw new InputError('This is not a built machine with a pxb or pxb-pcie expander.');
    const root =
      expanders.find(({ facts }) => facts!.part!.id === word) ??
      expanders.find(({ bus }) => hex(bus, 2) === word.toLowerCase().padStart(2, '0'));
    if (!root) throw new InputError(`Name an expander’s bus: ${expanders.map(({ bus }) => hex(bus, 2)).join(', ')}.`);
    if (!setting.startsWith('bus_nr=')) throw new InputError('Give the new number, such as bus_nr=200.');
    const bus = wholeNumber(setting.slice('bus_nr='.length), 255, 'bus_nr=N');
    if (open.machine.roots.some((each) => each !== root && each.domain === root.domain && each.bus === bus))
      throw new InputError(`Root bus ${hex(bus, 2)} exists already. Choose another number.`);

    const old = root.facts!.part!;
    const part: PartSpec = { ...old, options: { ...old.options, bus_nr: `${bus}` } };
    const roots = open.machine.roots
      .map((each) => (each === root ? { ...root, bus, facts: { ...root.facts, part } } : each))
      .sort((a, b) => a.domain - b.domain || a.bus - b.bus);
    const isExpander = (spec?: PartSpec) => spec?.model === old.model && spec.options.bus_nr === old.options.bus_nr;
    const moved = mapMachine({ ...open.machine, roots }, (fn) =>
      isExpander(fn.facts.part) ? { ...fn, facts: { ...fn.facts, part } } : fn,
    );
    context.print(`Root bus ${hex(root.bus, 2)} is now ${hex(bus, 2)}.`);
    await finishEdit(context, withMachine(open, numberBuses(moved)));
  },
};
