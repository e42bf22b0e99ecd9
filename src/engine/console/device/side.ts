import { MAIN_PROCESSOR } from '../../../emulator/intel-21555';
import { formatBus } from '../../../pci/address';
import { groupBy } from '../../../pci/grouping';
import type { Machine } from '../../../pci/machine';
import { InputError } from '../../../pci/problems';
import { quoted } from '../arguments';
import type { ConsoleCommand } from '../command';

const rootsByProcessor = ({ roots }: Machine) => groupBy(roots, ({ facts }) => facts?.processor ?? MAIN_PROCESSOR);

export const sideCommand: ConsoleCommand = {
  name: 'side',
  usage: 'side [PROCESSOR]',
  summary: 'Act as the processor on either side of a non-transparent bridge',
  help: [
    'Alone, it lists the processors and their root buses, and marks the one in use.',
    'An address without a domain is then in that processor’s domain.',
    '  side local',
    `  side ${MAIN_PROCESSOR}`,
  ].join('\n'),
  run([name, ...extra], context) {
    const { settings } = context;
    const processors = rootsByProcessor(context.open.machine);
    if (extra.length > 0) throw new InputError('side takes one processor. Type side alone for the list.');
    if (name === undefined) {
      for (const [each, roots] of processors) {
        const mark = each === (settings.processor ?? MAIN_PROCESSOR) ? '*' : ' ';
        context.print(`${mark} ${each}  ${roots.map(({ domain, bus }) => formatBus(domain, bus)).join(' ')}`);
      }
      return;
    }
    if (name !== MAIN_PROCESSOR && !processors.has(name))
      throw new InputError(
        `There is no processor called ${quoted(name)}. This machine has: ${[...processors.keys()].join(', ')}.`,
      );
    if (name === MAIN_PROCESSOR) delete settings.processor;
    else settings.processor = name;
    context.note(`Acting as the ${name} processor.`);
  },
  complete: (words, open) => (words.length > 1 ? [] : [...rootsByProcessor(open.machine).keys()]),
};
