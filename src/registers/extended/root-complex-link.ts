import type { CapabilityDefinition } from '../capability';

export const rootComplexLink: CapabilityDefinition = { space: 'extended', id: 0x05, name: 'Root Complex Link', short: 'RC link', lspci: ['Root Complex Link'], layout: [] };
