import type { CapabilityDefinition } from '../capability';

export const hierarchyId: CapabilityDefinition = { space: 'extended', id: 0x28, name: 'Hierarchy ID', short: 'Hier. ID', lspci: ['Hierarchy ID'], layout: [] };
