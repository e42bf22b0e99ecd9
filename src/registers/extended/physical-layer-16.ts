import type { CapabilityDefinition } from '../capability';

export const physicalLayer16: CapabilityDefinition = { space: 'extended', id: 0x26, name: 'Physical Layer 16.0 GT/s', short: '16 GT/s', lspci: ['Physical Layer 16.0 GT/s'], layout: [] };
