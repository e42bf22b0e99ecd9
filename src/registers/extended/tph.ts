import type { Block } from '../block';
import type { CapabilityDefinition } from '../capability';
import { field, flag, indices, memoized, register } from '../table';
import { plusOne } from '../units';

const TABLE_IS_HERE = 1;
const MOST_ENTRIES_HERE = 64;

export const tphCapability = register(
  'TPH Requester Capability',
  { offset: 0x04, width: 32 },
  {
    noTagMode: flag('No ST Mode Supported', 0, 'Can send hints without steering tags.'),
    vectorMode: flag('Interrupt Vector Mode Supported', 1, 'Can pick a steering tag by interrupt vector.', { lspci: { text: 'Interrupt vector mode supported', means: 1 } }),
    deviceMode: flag('Device Specific Mode Supported', 2, 'Can pick a steering tag in a way of its own.', { lspci: { text: 'Device specific mode supported', means: 1 } }),
    extended: flag('Extended TPH Requester Supported', 8, 'Can send 16-bit steering tags.', { lspci: { text: 'Extended requester support', means: 1 } }),
    location: field('ST Table Location', [10, 9], 'Where its steering tags are kept.', {
      values: ['no table', 'in this capability', 'in the MSI-X table'],
      lspci: ['No steering table available', 'Steering table in TPH capability structure', 'Steering table in MSI-X table', 'Reserved steering table location'].map((text, means) => ({ text, means })),
    }),
    entries: field('ST Table Size', [26, 16], 'How many entries the table has, if there is one.', { values: plusOne }),
  },
);

export const tphControl = register(
  'TPH Requester Control',
  { offset: 0x08, width: 32, access: 'RW' },
  {
    mode: field('ST Mode Select', [2, 0], 'How it picks steering tags.', { values: ['no tags', 'by interrupt vector', 'device specific'] }),
    enable: field('TPH Requester Enable', [9, 8], 'Which hints it may send.', { values: { 0: 'none', 1: 'TPH', 3: 'TPH and extended TPH' } }),
  },
);

const steeringEntry = memoized((index) =>
  register(
    `ST Table Entry ${index}`,
    { offset: 0x0c + 2 * index, width: 16, access: 'RW', repeated: true },
    {
      lower: field('ST Lower', [7, 0], 'Names the cache or processor that the data is meant for.', { format: 'hex' }),
      upper: field('ST Upper', [15, 8], 'The upper half of a 16-bit tag.', { format: 'hex' }),
    },
  ),
);

const entriesHere = (block: Block) => (block.read(tphCapability.location) === TABLE_IS_HERE ? Math.min(block.likely(tphCapability.entries) + 1, MOST_ENTRIES_HERE) : 0);

export const tph: CapabilityDefinition = {
  space: 'extended',
  id: 0x17,
  name: 'TPH Requester',
  short: 'TPH',
  lspci: ['Transaction Processing Hints'],
  layout: (block) => [tphCapability, tphControl, ...indices(entriesHere(block)).map((index) => steeringEntry(index))],
  conclude({ saw, imply }) {
    const { vectorMode, deviceMode, extended, location } = tphCapability;
    if (!saw(location)) return;
    for (const feature of [vectorMode, deviceMode, extended]) if (!saw(feature)) imply(feature, 0);
  },
};
