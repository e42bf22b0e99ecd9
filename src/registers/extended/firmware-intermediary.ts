import type { CapabilityDefinition } from '../capability';

export const firmwareIntermediary: CapabilityDefinition = { space: 'extended', id: 0x2c, name: 'System Firmware Intermediary', short: 'SFI', lspci: ['System Firmware Intermediary'], layout: [] };
