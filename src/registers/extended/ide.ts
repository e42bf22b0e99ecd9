import type { CapabilityDefinition } from '../capability';

export const ide: CapabilityDefinition = { space: 'extended', id: 0x30, name: 'Integrity & Data Encryption', short: 'IDE', lspci: ['Integrity & Data Encryption'], layout: [] };
