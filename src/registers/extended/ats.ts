import type { CapabilityDefinition } from '../capability';

export const ats: CapabilityDefinition = { space: 'extended', id: 0x0f, name: 'Address Translation Service', short: 'ATS', lspci: ['Address Translation Service'], layout: [] };
