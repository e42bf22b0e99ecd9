import type { CapabilityDefinition } from '../capability';

export const centralResourceControl: CapabilityDefinition = {
  space: 'standard',
  id: 0x0b,
  name: 'CompactPCI central resource control',
  short: 'CCRC',
  lspci: ['CompactPCI central resource control'],
  layout: [],
};
