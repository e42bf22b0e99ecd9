import type { CapabilityDefinition } from '../capability';

export const physicalLayer64: CapabilityDefinition = { space: 'extended', id: 0x31, name: 'Physical Layer 64.0 GT/s', short: '64 GT/s', lspci: ['Physical Layer 64.0 GT/s'], layout: [] };
