import type { CapabilityDefinition } from '../capability';

export const lnRequester: CapabilityDefinition = { space: 'extended', id: 0x1c, name: 'LN Requester', short: 'LNR', lspci: ['LN Requester'], layout: [] };
