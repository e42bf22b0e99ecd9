/** The capability by which an AMD IOMMU announces itself. */
import { hex } from '../../pci/numbers';
import type { CapabilityDefinition } from '../capability';
import { field, flag, register } from '../table';

const IOMMU = 3;
const deviceAndFunction = (number: bigint) => `${hex(number >> 3n, 2)}.${number & 7n}`;
const bits = (count: bigint) => `${count} bits`;

const type = field('CapType', [2, 0], 'What kind of secure device this is.', { values: { [IOMMU]: 'IOMMU' } });
const anyHeader = register('Secure Device Header', { offset: 2, width: 16 }, { type });

const iommuHeader = register(
  'IOMMU Capability Header',
  { offset: 2, width: 16 },
  {
    type,
    revision: field('CapRev', [7, 3], 'Revision of the IOMMU’s interface.'),
    iotlb: flag('IotlbSup', 8, 'Devices may cache its translations, through ATS.'),
    tunnel: flag('HtTunnel', 9, 'Translates traffic that passes through a HyperTransport tunnel.'),
    notPresentCached: flag('NpCache', 10, 'Caches absent entries too, so new mappings need an invalidation.'),
    extendedFeatures: flag('EFRSup', 11, 'Has the Extended Feature register.'),
    extended: flag('CapExt', 12, 'Has Miscellaneous Information 1.'),
  },
);

const baseAddress = register(
  'IOMMU Base Address',
  { offset: 4, width: 64, access: 'RW' },
  {
    enable: flag('Enable', 0, 'Its registers answer, and this address is locked.'),
    address: field('BaseAddress', [63, 14], 'Where its control registers are mapped; no BAR shows this.', { format: 'address' }),
  },
);

const range = register(
  'IOMMU Range',
  { offset: 0x0c, width: 32 },
  {
    unit: field('UnitID', [4, 0], 'Its HyperTransport unit id.'),
    valid: flag('RngValid', 7, 'The bus and devices here count; if clear, only the ACPI IVRS table says.'),
    bus: field('BusNumber', [15, 8], 'The bus of the devices that it translates for.', { format: 'hex' }),
    first: field('FirstDevice', [23, 16], 'The first of them.', { format: deviceAndFunction }),
    last: field('LastDevice', [31, 24], 'The last of them.', { format: deviceAndFunction }),
  },
);

const information0 = register(
  'IOMMU Miscellaneous Information 0',
  { offset: 0x10, width: 32 },
  {
    eventVector: field('MsiNum', [4, 0], 'The vector for its event log.'),
    guestAddressSize: field('GVAsize', [7, 5], 'The widest guest virtual address.', { values: { 2: '48 bits', 3: '57 bits' } }),
    physicalAddressSize: field('PAsize', [14, 8], 'The widest physical address.', { format: bits }),
    virtualAddressSize: field('VAsize', [21, 15], 'The widest address that it translates.', { format: bits }),
    atsRangeReserved: flag('HtAtsResv', 22, 'The HyperTransport range for ATS is reserved, and not translated.', { access: 'RW' }),
    pageRequestVector: field('MsiNumPPR', [31, 27], 'The vector for its page request log.'),
  },
);

const information1 = register('IOMMU Miscellaneous Information 1', { offset: 0x14, width: 32 }, { guestVector: field('MsiNumGA', [4, 0], 'The vector for its guest virtual APIC log.') });

export const secureDevice: CapabilityDefinition = {
  space: 'standard',
  id: 0x0f,
  name: 'Secure Device',
  short: 'Secure',
  lspci: ['Secure device'],
  layout(block) {
    if ((block.read(anyHeader.type) ?? IOMMU) !== IOMMU) return [anyHeader];
    return [iommuHeader, baseAddress, range, information0, ...(block.isSet(iommuHeader.extended) === false ? [] : [information1])];
  },
  variant: (block) => (block.read(anyHeader.type) === IOMMU ? { name: 'Secure Device (AMD IOMMU)', short: 'IOMMU' } : undefined),
};
