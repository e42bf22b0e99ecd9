import type { CapabilityDefinition } from '../capability';

export const device3: CapabilityDefinition = { space: 'extended', id: 0x2f, name: 'Device 3', short: 'Dev 3', lspci: ['Device 3'], layout: [] };
