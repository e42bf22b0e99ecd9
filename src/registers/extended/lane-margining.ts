import type { CapabilityDefinition } from '../capability';

export const laneMargining: CapabilityDefinition = { space: 'extended', id: 0x27, name: 'Lane Margining at the Receiver', short: 'Margin', lspci: ['Lane Margining at the Receiver'], layout: [] };
