import type { CapabilityDefinition } from '../capability';

export const secureDevice: CapabilityDefinition = { space: 'standard', id: 0x0f, name: 'Secure device', short: 'Secure', lspci: ['Secure device'], layout: [] };
