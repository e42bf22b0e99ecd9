import type { CapabilityDefinition } from '../capability';

export const mPcie: CapabilityDefinition = { space: 'extended', id: 0x20, name: 'PCI Express over M_PHY', short: 'M-PCIe', lspci: ['PCI Express over M_PHY'], layout: [] };
