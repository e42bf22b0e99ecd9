import { hex } from '../../../pci/numbers';
import type { Block } from '../../block';
import { field, indices, memoized, register } from '../../table';
import { cxlIds, dvsecHeader1, type DesignatedStructure } from './structure';

const FIRST_ENTRY_OFFSET = 0x0c;
const ENTRY_SIZE = 8;
const BLOCK_KINDS: Readonly<Record<number, string>> = { 0: 'empty', 1: 'component registers', 2: 'BAR virtualization', 3: 'CXL device registers', 4: 'CPMU registers', 0xff: 'vendor-specific' };

const entry = memoized((index: number) =>
  register(
    `Register Block ${index + 1}`,
    { offset: FIRST_ENTRY_OFFSET + ENTRY_SIZE * index, width: 64, access: 'HwInit', repeated: true, lspci: `Block${index + 1}` },
    {
      bar: field('Register BIR', [2, 0], 'The BAR that holds the block.', { lspci: 'BIR: bar' }),
      kind: field('Register Block Identifier', [15, 8], 'Which registers the block holds.', { values: BLOCK_KINDS, lspci: 'ID:' }),
      offset: field('Register Block Offset', [63, 16], 'Where in that BAR it starts.', { format: 'address', lspci: 'offset:' }),
    },
  ),
);

const entriesOf = (block: Block) => indices(Math.floor((block.likely(dvsecHeader1.length) - FIRST_ENTRY_OFFSET) / ENTRY_SIZE)).map((index) => entry(index));

export const cxlRegisterLocator: DesignatedStructure = {
  ...cxlIds(8),
  name: 'CXL Register Locator DVSEC',
  short: 'CXL Locator',
  layout: entriesOf,
  explain: (block) =>
    entriesOf(block).flatMap((each) => {
      const [kind, bar, offset] = [block.read(each.kind), block.read(each.bar), block.readWide(each.offset)];
      return kind && bar !== undefined && offset !== undefined ? [`BAR ${bar} at 0x${hex(offset << 16n)}: ${BLOCK_KINDS[kind] ?? `block type ${kind}`}.`] : [];
    }),
  conclude({ block, text, saw, imply }) {
    // lspci skips empty entries, but at -v it skips all of them.
    const entries = entriesOf(block);
    if (!entries.some(({ kind }) => saw(kind)) && !/Register\s+Locator/.test(text)) return;
    for (const { register, kind } of entries) if (!text.includes(`${register.lspci}:`)) imply(kind, 0);
  },
};
