import { prefixedHex } from '../../pci/numbers';
import type { CapabilityDefinition } from '../capability';
import { field, indices, register, scalar } from '../table';

const FIRST_BAR = 4;
const IN_CONFIGURATION_SPACE = 15;

const revision = register(
  'SATA Capability Revision',
  { offset: 2, width: 8 },
  { minor: field('Minor Revision', [3, 0], 'Minor revision of this capability.', { lspci: '.' }), major: field('Major Revision', [7, 4], 'Major revision of this capability.', { lspci: 'v' }) },
);

const location = register(
  'SATA Capability Register 1',
  { offset: 4, width: 32 },
  {
    bar: field('BAR Location', [3, 0], 'Where the index and data pair is, which reaches the AHCI registers without memory space.', {
      values: (code) => (code === IN_CONFIGURATION_SPACE ? 'in this capability' : code >= FIRST_BAR && code < FIRST_BAR + 6 ? `BAR ${code - FIRST_BAR}` : undefined),
      lspci: [...indices(6).map((bar) => ({ text: `BAR${bar}`, means: FIRST_BAR + bar })), { text: 'InCfgSpace', means: IN_CONFIGURATION_SPACE }, { text: 'BAR??', printed: 'decimal' }],
    }),
    offset: field('BAR Offset', [23, 4], 'Where in that BAR the pair starts. The register, and lspci, count in dwords.', {
      format: (dwords) => prefixedHex(dwords * 4n),
      printed: 'hex',
      lspci: 'Offset=',
    }),
  },
);

const pair = [
  scalar('Index', { offset: 8, width: 32, access: 'RW' }, 'The offset of the AHCI register that appears in Data.'),
  scalar('Data', { offset: 12, width: 32, access: 'RW' }, 'A window on that register.'),
];

export const sata: CapabilityDefinition = {
  space: 'standard',
  id: 0x12,
  name: 'Serial ATA Index-Data Pair',
  short: 'SATA',
  lspci: ['SATA HBA'],
  layout: (block) => [revision, location, ...(block.read(location.bar) === IN_CONFIGURATION_SPACE ? pair : [])],
};
