import type { CapabilityDefinition } from '../capability';

export const resizableBar: CapabilityDefinition = { space: 'extended', id: 0x15, name: 'Physical Resizable BAR', short: 'ReBAR', lspci: ['Physical Resizable BAR'], layout: [] };

export const vfResizableBar: CapabilityDefinition = { space: 'extended', id: 0x24, name: 'Virtual Resizable BAR', short: 'VF ReBAR', lspci: ['Virtual Resizable BAR'], layout: [] };
