import type { CapabilityDefinition } from '../capability';

/** Its layout is in PICMG 2.13, which is not public. */
export const centralResourceControl: CapabilityDefinition = {
  space: 'standard',
  id: 0x0b,
  name: 'CompactPCI Central Resource Control',
  short: 'CCRC',
  lspci: ['CompactPCI central resource control'],
  layout: [],
};
