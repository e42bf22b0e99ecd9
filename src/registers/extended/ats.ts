import { formatSize } from '../../pci/numbers';
import type { CapabilityDefinition } from '../capability';
import { field, flag, register } from '../table';

export const atsCapability = register(
  'ATS Capability',
  { offset: 0x04, width: 16, lspci: 'ATSCap' },
  {
    queueDepth: field('Invalidate Queue Depth', [4, 0], 'How many invalidations it takes before it stalls the link.', {
      format: (depth) => `${depth || 32}`,
      printed: 'hex',
      lspci: 'Invalidate Queue Depth:',
    }),
    pageAligned: flag('Page Aligned Request', 5, 'Always asks for translations at 4 KiB boundaries.'),
    globalInvalidate: flag('Global Invalidate Supported', 6, 'Can drop a translation for every PASID at once.'),
    relaxedOrdering: flag('Relaxed Ordering Supported', 7, 'Can mark translation requests for relaxed ordering.'),
    memoryAttributes: flag('ATS Memory Attributes Supported', 8, 'Can keep the memory attributes that come with a translation.'),
  },
);

export const atsControl = register(
  'ATS Control',
  { offset: 0x06, width: 16, access: 'RW', lspci: 'ATSCtl' },
  {
    smallestUnit: field('Smallest Translation Unit', [4, 0], 'The least that one translation covers.', {
      format: (exponent) => formatSize(4096n << exponent),
      printed: 'hex',
      lspci: 'Smallest Translation Unit:',
    }),
    defaultAttributes: field('ATS Memory Attributes Default', [13, 11], 'The attributes for requests that have none from a translation.'),
    memoryAttributes: flag('ATS Memory Attributes Enable', 14, 'May put memory attributes on its requests.'),
    enable: flag('Enable', 15, 'It may ask the IOMMU for translations and cache them.', { lspci: 'Enable' }),
  },
);

export const ats: CapabilityDefinition = {
  space: 'extended',
  id: 0x0f,
  name: 'Address Translation Services',
  short: 'ATS',
  lspci: ['Address Translation Service (ATS)', 'Address Translation Service'],
  layout: [atsCapability, atsControl],
};
