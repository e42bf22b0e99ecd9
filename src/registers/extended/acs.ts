import type { CapabilityDefinition } from '../capability';

export const acs: CapabilityDefinition = { space: 'extended', id: 0x0d, name: 'Access Control Services', short: 'ACS', lspci: ['Access Control Services'], layout: [] };
