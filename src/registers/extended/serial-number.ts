import type { CapabilityDefinition } from '../capability';

export const serialNumber: CapabilityDefinition = { space: 'extended', id: 0x03, name: 'Device Serial Number', short: 'Serial', lspci: ['Device Serial Number'], layout: [] };
