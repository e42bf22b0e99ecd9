/** Memory and port accesses. */
import { copyMemory, readTransfer, writeTransfer, type Transfer } from '../../../firmware/access/transfers';
import type { AddressSpace } from '../../../pci/host';
import { InputError } from '../../../pci/problems';
import { addressWords, hexNumber } from '../arguments';
import type { ConsoleCommand, ConsoleContext } from '../command';
import { hostOf } from './config-access';
import { printValues, refuseExtra, takeFlag, takeOption, takeSource, withWidth } from './words';

const OPERATIONS = { memory: ['read', 'write', 'copy'], io: ['read', 'write'] };

function transfer(space: AddressSpace, [operation = '', ...words]: string[], outer: ConsoleContext): void {
  if (!OPERATIONS[space].includes(operation))
    throw new InputError(`Give an operation: ${OPERATIONS[space].join(', ')}. Type help ${space} for examples.`);
  const { from, context } = takeSource(words, outer);
  const host = hostOf(context);
  const countWord = takeOption(words, 'count');
  const count = countWord === undefined ? undefined : Number(hexNumber(countWord, 'the count'));
  const stepping = operation === 'copy' ? undefined : (['fifo', 'fill'] as const).find((name) => takeFlag(words, name));
  const { value: address, size = 4 } = withWidth(words.shift(), 'the address');
  const run: Transfer = { space, address, size, from, stepping, count: count ?? 1 };
  if (operation === 'write') {
    const values = (words.length > 0 ? words : [undefined]).map((word) => hexNumber(word, 'the value'));
    return writeTransfer(host, { ...run, count: count ?? values.length }, values);
  }
  if (operation === 'copy')
    copyMemory(host, { ...run, destination: hexNumber(takeOption(words, 'to'), 'the destination after "to"') });
  refuseExtra(words, space);
  if (operation === 'read')
    printValues(
      context,
      readTransfer(host, run),
      8 * size,
      'The input does not give the bytes shown as ??, and nothing has written them.',
    );
}

function transferCommand(space: AddressSpace, summary: string, examples: string[]): ConsoleCommand {
  return {
    name: space,
    usage: `${space} ${OPERATIONS[space].join('|')} ADDRESS[.W] [VALUE...] [count N] [fifo|fill] [from FUNCTION]`,
    summary,
    help: [
      `Numbers are hex. W is b, w, l (the default)${space === 'memory' ? ' or q' : ''}. With fifo the address stays; with fill the value does.`,
      'With from, the function starts the access, and the address is a bus address.',
      ...examples.map((example) => `  ${space} ${example}`),
    ].join('\n'),
    run: (words, context) => transfer(space, words, context),
    complete(words, open) {
      if (words.length <= 1) return OPERATIONS[space];
      return words.at(-2) === 'from'
        ? addressWords(open)
        : ['count', 'from', ...(words[0] === 'copy' ? ['to'] : ['fifo', 'fill'])];
    },
  };
}

export const memoryCommand = transferCommand('memory', 'Reads, writes or copies memory.', [
  'read fe840000.l count 4',
  'write fe840000.b ff count 10 fill',
  'copy fe840000.l to fe840004 count 4',
]);

export const ioCommand = transferCommand('io', 'Reads or writes I/O ports.', ['write cf8.l 80000000', 'read cfc.w']);
