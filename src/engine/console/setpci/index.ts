import type { Address } from '../../../pci/address';
import { counted, hex } from '../../../pci/numbers';
import { InputError } from '../../../pci/problems';
import { configAccessOf } from '../access/config-access';
import { addressWords } from '../arguments';
import type { ConsoleCommand, ConsoleContext } from '../command';
import { ALL_NAMES, CAPABILITY_NAMES, REGISTER_NAMES, WIDTH_LETTERS } from './names';
import { parseOperation, type Operation } from './operation';
import { optionsIn } from './options';
import { perform, type Run } from './perform';
import { functionsMatching, withSelector, type Selector } from './selector';

interface Group {
  selector: Selector;
  operations: Operation[];
}

const HELP = `-s [[DOMAIN:]BUS:][DEVICE][.FUNCTION]    select by address; a part left out or * is any
-d [VENDOR]:[DEVICE][:CLASS[:INTERFACE]]  select by id; x in a class is any digit
-v  say each access   -D  write nothing   -f  no remark if nothing matches   -r  access an absent address too
--dumpregs  list the names of registers and capabilities

An operation is REGISTER[+OFFSET][.b|.w|.l][@INSTANCE][=VALUE[:MASK],…], in hex:
  setpci -s 01:00.0 COMMAND
  setpci -s 01:00.0 CAP_EXP+10.w=0000:0003
  setpci -v -d 8086: ECAP_AER+4.l`;

const setpci: ConsoleCommand = {
  name: 'setpci',
  usage: 'setpci [-vDfr] (-s SLOT | -d IDS)… OPERATION…',
  summary: 'Read and write configuration registers, as the real setpci does.',
  help: HELP,
  run(words, context) {
    if (words[0] === '--dumpregs') return listNames(context);
    const { flags, groups } = parse(words);
    const run: Run = {
      context,
      access: configAccessOf(context),
      isVerbose: flags.has('v'),
      isDemo: flags.has('D'),
      notes: new Set(),
    };
    try {
      for (const [index, { selector, operations }] of groups.entries()) {
        const addresses = addressesFor(context, selector, flags.has('r'));
        if (addresses.length === 0 && !flags.has('f'))
          run.notes.add(
            `No function is selected${groups.length > 1 ? ` for group ${index + 1}` : ''}. Type lspci for the list.`,
          );
        if (addresses.length > 1 && !run.isVerbose)
          run.notes.add(
            `That is ${counted(addresses.length, 'function')}, from the highest address down. -v names each.`,
          );
        for (const address of addresses) for (const operation of operations) perform(run, address, operation);
      }
    } finally {
      for (const note of run.notes) context.note(note);
    }
  },
  complete(words, open) {
    if (words.at(-2) === '-s') return addressWords(open);
    if (words.at(-2) === '-d') return [];
    if (words.at(-1)?.startsWith('-')) return ['-s', '-d', '-v', '-D', '-f', '-r', '--dumpregs'];
    return words.length === 1 ? ['-s', '-d'] : [...ALL_NAMES];
  },
};

export const setpciCommands: readonly ConsoleCommand[] = [setpci];

function parse(words: string[]): { flags: Set<string>; groups: Group[] } {
  const flags = new Set<string>();
  const groups: Group[] = [];
  for (const item of optionsIn(words, 'setpci', 'vDfr')) {
    const group = groups.at(-1);
    if (item.kind === 'flag') flags.add(item.letter);
    else if (item.kind === 'word') {
      if (!group) throw new InputError('Select functions first, with -s or -d: setpci -s 01:00.0 COMMAND.');
      group.operations.push(parseOperation(item.text));
    } else if (group?.operations.length === 0) group.selector = withSelector(group.selector, item);
    else groups.push({ selector: withSelector({}, item), operations: [] });
  }
  if (!groups.at(-1)?.operations.length)
    throw new InputError('Give a selector and then a register: setpci -s 01:00.0 COMMAND. Type help setpci for more.');
  return { flags, groups };
}

/** Highest first, which is the order in which setpci goes through a dump. */
function addressesFor(context: ConsoleContext, selector: Selector, isRaw: boolean): Address[] {
  if (isRaw && !selector.ids && Object.keys(selector.slot ?? {}).length === 4) return [selector.slot as Address];
  return functionsMatching(context, selector)
    .map(({ address }) => address)
    .reverse();
}

function listNames(context: ConsoleContext): void {
  context.print('cap pos w name');
  for (const { name, offset, size } of REGISTER_NAMES)
    context.print(`     ${hex(offset, 2)} ${WIDTH_LETTERS[size].toUpperCase()} ${name}`);
  for (const { name, space, id } of CAPABILITY_NAMES)
    context.print(`${hex(id, space === 'standard' ? 2 : 4).padStart(4)} 00 - ${name}`);
}
