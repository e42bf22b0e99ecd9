import type { CapabilityDefinition } from '../capability';
import { field, flag, register, scalar } from '../table';

const address = register(
  'VPD Address',
  { offset: 2, width: 16, access: 'RW' },
  {
    address: field('VPD Address', [14, 0], 'The byte of product data to read or write next.', { format: 'hex' }),
    flag: flag('F', 15, 'Software writes 0 to read and 1 to write; the device flips it when done.'),
  },
);

const data = scalar('VPD Data', { offset: 4, width: 32, access: 'RW' }, 'The four bytes of product data at that address.');

export const vitalProductData: CapabilityDefinition = { space: 'standard', id: 0x03, name: 'Vital Product Data', short: 'VPD', lspci: ['Vital Product Data'], layout: [address, data] };
