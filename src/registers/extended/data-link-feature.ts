import type { CapabilityDefinition } from '../capability';

export const dataLinkFeature: CapabilityDefinition = { space: 'extended', id: 0x25, name: 'Data Link Feature', short: 'DLF', lspci: ['Data Link Feature'], layout: [] };
