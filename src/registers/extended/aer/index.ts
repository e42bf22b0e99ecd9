import type { CapabilityDefinition } from '../../capability';

export const aer: CapabilityDefinition = { space: 'extended', id: 0x01, name: 'Advanced Error Reporting', short: 'AER', lspci: ['Advanced Error Reporting'], layout: [] };
