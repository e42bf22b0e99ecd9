import type { CapabilityDefinition } from '../capability';

export const mriov: CapabilityDefinition = { space: 'extended', id: 0x11, name: 'Multi-Root I/O Virtualization', short: 'MR-IOV', lspci: ['Multi-Root I/O Virtualization'], layout: [] };
