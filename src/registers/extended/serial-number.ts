import { hex } from '../../pci/numbers';
import type { CapabilityDefinition } from '../capability';
import { scalar } from '../table';

const serial = scalar(
  'Serial Number',
  {
    offset: 0x04,
    width: 64,
    format: (value) => hex(value, 16).replace(/..(?!$)/g, '$&-'),
    printed: { pattern: '[0-9a-f]{2}(?:-\\s?[0-9a-f]{2}){7}', parse: (text) => ({ value: BigInt(`0x${text.replace(/[-\s]/g, '')}`) }) },
    // Older releases print the bytes in the opposite order.
    lspci: { text: '{}', fixedIn: 1 },
  },
  'An EUI-64 that is meant to be unique to this device; network cards often derive it from a MAC address.',
);

export const serialNumber: CapabilityDefinition = { space: 'extended', id: 0x03, name: 'Device Serial Number', short: 'Serial', lspci: ['Device Serial Number'], layout: [serial] };
