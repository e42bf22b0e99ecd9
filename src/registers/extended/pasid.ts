import type { CapabilityDefinition } from '../capability';
import { field, flag, register } from '../table';

export const pasidCapabilities = register(
  'PASID Capability',
  { offset: 0x04, width: 16, lspci: 'PASIDCap' },
  {
    execute: flag('Execute Permission Supported', 1, 'Its requests can ask to fetch instructions.', { lspci: 'Exec' }),
    privileged: flag('Privileged Mode Supported', 2, 'Its requests can ask for kernel privilege.', { lspci: 'Priv' }),
    translated: flag('Translated Requests with PASID Supported', 3, 'Requests with translated addresses can carry a PASID too.'),
    width: field('Max PASID Width', [12, 8], 'How many bits of a PASID it handles; 20 at most.', { printed: 'hex', lspci: 'Max PASID Width:' }),
  },
);

export const pasidControl = register(
  'PASID Control',
  { offset: 0x06, width: 16, access: 'RW', lspci: 'PASIDCtl' },
  {
    enable: flag('PASID Enable', 0, 'May tag requests with the address space that they belong to.', { lspci: 'Enable' }),
    execute: flag('Execute Permission Enable', 1, 'May ask to fetch instructions.', { lspci: 'Exec' }),
    privileged: flag('Privileged Mode Enable', 2, 'May ask for kernel privilege.', { lspci: 'Priv' }),
    translated: flag('Translated Requests with PASID Enable', 3, 'May tag translated requests too.'),
  },
);

export const pasid: CapabilityDefinition = {
  space: 'extended',
  id: 0x1b,
  name: 'Process Address Space ID',
  short: 'PASID',
  lspci: ['Process Address Space ID (PASID)', 'Process Address Space ID'],
  layout: [pasidCapabilities, pasidControl],
};
