import type { CapabilityDefinition } from '../capability';

export const rootComplexInternalLink: CapabilityDefinition = { space: 'extended', id: 0x06, name: 'Root Complex Internal Link', short: 'RC int.', lspci: ['Root Complex Internal Link'], layout: [] };
