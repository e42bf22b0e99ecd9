import type { CapabilityDefinition } from '../capability';

export const virtualChannel: CapabilityDefinition = { space: 'extended', id: 0x02, name: 'Virtual Channel', short: 'VC', lspci: ['Virtual Channel'], layout: [] };

export const multiFunctionVirtualChannel: CapabilityDefinition = {
  space: 'extended',
  id: 0x08,
  name: 'Multi-Function Virtual Channel',
  short: 'MFVC',
  lspci: ['Multi-Function Virtual Channel'],
  layout: [],
};

export const virtualChannelWithMfvc: CapabilityDefinition = { space: 'extended', id: 0x09, name: 'Virtual Channel', short: 'VC', lspci: [], layout: [] };
