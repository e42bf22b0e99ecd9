import { hex } from '../../../pci/numbers';
import { field, flag, register, scalar, summary, type Notation } from '../../table';
import { cxlIds, type DesignatedStructure } from './structure';

/** A base and a limit of `digits` each, whose first `kept` digits are fields. lspci gives buses and memory one label. */
const bounds = (digits: number, kept: number): Notation => ({
  pattern: `[0-9a-f]{${digits}}-[0-9a-f]{${digits}}\\b`,
  parse: (text) => ({ value: BigInt(`0x${text.slice(digits + 1, digits + 1 + kept)}${text.slice(0, kept)}`) }),
});

const status = register(
  'CXL Port Extension Status',
  { offset: 0x0a, width: 16, lspci: 'CXLPortSta' },
  {
    // lspci masks this register with its offset, and so prints two reserved bits.
    powerReady: flag('Port Power Management Initialization Complete', 0, 'It has exchanged power management credits with the other end.', { lspci: { text: 'PMComplete', fixedIn: Infinity } }),
    viral: flag('Viral Status', 14, 'The port has gone viral.', { access: 'RW1CS' }),
  },
);

export const cxlPortControl = register(
  'Port Control Extensions',
  { offset: 0x0c, width: 16, access: 'RW', lspci: 'CXLPortCtl' },
  {
    unmaskReset: flag('Unmask SBR', 0, 'Secondary Bus Reset works on a CXL link.', { lspci: 'UnmaskSBR' }),
    unmaskLinkDisable: flag('Unmask Link Disable', 1, 'Link Disable works on a CXL link.', { lspci: 'UnmaskLinkDisable' }),
    alternateSpaces: flag('Alt Memory and ID Space Enable', 2, 'It forwards the alternate ranges, which serve a CXL 1.1 device below.', { lspci: 'AltMem' }),
    alternateMaster: flag('Alt BME', 3, 'It forwards requests upstream, whatever Bus Master Enable says.', { lspci: 'AltBME' }),
    unorderedIo: flag('UIO To HDM Enable', 4, 'Unordered I/O requests may reach host-managed memory.'),
    viral: flag('Viral Enable', 14, 'It passes viral on.', { lspci: 'ViralEnable' }),
  },
);

const buses = register(
  'Alternate Bus Base and Limit',
  { offset: 0x0e, width: 16, access: 'RW' },
  {
    base: field('Alt Bus Base', [7, 0], 'The first bus of the alternate range.', { format: 'hex' }),
    limit: field('Alt Bus Limit', [15, 8], 'The last bus of the alternate range.', { format: 'hex' }),
    range: summary(
      'Alternate Buses',
      [
        [7, 0],
        [15, 8],
      ],
      'Buses that it forwards besides those in its header.',
      { format: (bits) => `${hex(bits & 0xffn, 2)}-${hex(bits >> 8n, 2)}`, printed: bounds(2, 2), lspci: 'AlternateBus:' },
    ),
  },
);

const windowFields = (name: string) => ({
  base: field(`${name} Base`, [15, 4], 'Bits 31:20 of the first address.', { format: 'hex' }),
  limit: field(`${name} Limit`, [31, 20], 'Bits 31:20 of the last address.', { format: 'hex' }),
});

const memory = register(
  'Alternate Memory Base and Limit',
  { offset: 0x10, width: 32, access: 'RW' },
  {
    ...windowFields('Alt Mem'),
    range: summary(
      'Alternate Memory',
      [
        [15, 4],
        [31, 20],
      ],
      'Memory that it forwards besides its header’s window.',
      { format: (bits) => `0x${hex(bits & 0xfffn, 3)}00000-0x${hex(bits >> 12n, 3)}fffff`, printed: bounds(4, 3), lspci: 'AlternateBus:' },
    ),
  },
);

const prefetchable = [
  register('Alternate Prefetchable Memory Base and Limit', { offset: 0x14, width: 32, access: 'RW' }, windowFields('Alt Prefetch Mem')),
  scalar('Alternate Prefetchable Memory Base High', { offset: 0x18, width: 32, access: 'RW' }, 'Bits 63:32 of the first address.'),
  scalar('Alternate Prefetchable Memory Limit High', { offset: 0x1c, width: 32, access: 'RW' }, 'Bits 63:32 of the last address.'),
];

const registerBlock = register(
  'CXL RCRB Base',
  { offset: 0x20, width: 64, access: 'RW' },
  {
    enable: flag('CXL RCRB Enable', 0, 'The register block answers.'),
    base: field('CXL RCRB Base Address', [63, 13], 'Where the port registers of a CXL 1.1 link appear in memory.', { format: 'address' }),
  },
);

export const cxlPort: DesignatedStructure = {
  ...cxlIds(3),
  name: 'CXL Extensions DVSEC for Ports',
  short: 'CXL Port',
  layout: [status, cxlPortControl, buses, memory, ...prefetchable, registerBlock],
  explain: (block) => (block.isSet(cxlPortControl.unmaskReset) === false ? ['While the link runs in CXL mode, this port ignores Secondary Bus Reset.'] : []),
};
