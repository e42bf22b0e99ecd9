import type { CapabilityDefinition } from '../capability';
import { field, register } from '../table';

export const vendorSpecificHeader = register(
  'Vendor-Specific Header',
  { offset: 0x04, width: 32 },
  {
    id: field('VSEC ID', [15, 0], 'Which of the vendor’s own structures this is.', { format: 'hex', lspci: 'ID=' }),
    revision: field('VSEC Rev', [19, 16], 'The revision of that structure.', { lspci: 'Rev=' }),
    length: field('VSEC Length', [31, 20], 'Its size in bytes, with both headers.', { printed: 'hex', lspci: 'Len=' }),
  },
);

export const extendedVendorSpecific: CapabilityDefinition = {
  space: 'extended',
  id: 0x0b,
  name: 'Vendor-Specific Extended Capability',
  short: 'Vendor',
  lspci: ['Vendor Specific Information'],
  layout: [vendorSpecificHeader],
};
