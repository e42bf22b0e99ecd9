import type { Block } from '../block';
import type { CapabilityDefinition } from '../capability';
import { field, indices, memoized, register } from '../table';

const FIRST_LOCATOR_OFFSET = 0x08;
const LOCATOR_SIZE = 8;
const BLOCK_KINDS: Readonly<Record<number, string>> = { 0: 'Empty', 1: 'MCAP', 0xff: 'MDVS' };

const capabilities = register('MRBL Capabilities', { offset: 0x04, width: 32, access: 'HwInit' }, { length: field('MRBL Structure Length', [11, 0], 'The size of this capability in bytes.') });

const locator = memoized((index: number) =>
  register(
    `MRBL Locator ${index}`,
    { offset: FIRST_LOCATOR_OFFSET + LOCATOR_SIZE * index, width: 64, access: 'HwInit', repeated: true, lspci: `Locator${index}` },
    {
      bar: field('Register BIR', [2, 0], 'The BAR that the registers are in.', { lspci: 'BIR: BAR' }),
      kind: field('Register Block ID', [15, 8], 'MCAP is a list of standard capabilities; MDVS is a vendor’s own block.', {
        values: BLOCK_KINDS,
        printed: (id) => BLOCK_KINDS[id] ?? `Reserved (${id})`,
        lspci: 'ID:',
      }),
      offset: field('Register Block Offset', [63, 16], 'Their place in that BAR.', { format: 'address', lspci: 'offset:' }),
    },
  ),
);

function knownLocators(block: Block): number {
  let count = 0;
  while (block.read(locator(count).bar) !== undefined) count++;
  return count;
}

/** lspci does not print the length, so in text each locator may be followed by one more. */
function locatorCount(block: Block): number {
  const length = block.read(capabilities.length);
  return length === undefined ? knownLocators(block) + 1 : Math.floor((length - FIRST_LOCATOR_OFFSET) / LOCATOR_SIZE);
}

export const registerBlockLocator: CapabilityDefinition = {
  space: 'extended',
  id: 0x36,
  name: 'MMIO Register Block Locator',
  short: 'MRBL',
  lspci: ['MMIO Register Block Locator'],
  layout: (block) => [capabilities, ...indices(locatorCount(block)).map((index) => locator(index))],
  conclude: ({ block }) => block.hint(capabilities.length, FIRST_LOCATOR_OFFSET + LOCATOR_SIZE * knownLocators(block)),
};
