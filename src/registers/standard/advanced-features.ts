import type { CapabilityDefinition } from '../capability';
import { flag, register, scalar } from '../table';

const length = scalar('Length', { offset: 2, width: 8, format: 'decimal' }, 'The size of this capability in bytes.');

export const advancedCapabilities = register(
  'AF Capabilities',
  { offset: 3, width: 8, lspci: 'AFCap' },
  {
    transactionsPending: flag('TP Capable', 0, 'Reports whether it has requests outstanding.', { lspci: 'TP' }),
    functionReset: flag('FLR Capable', 1, 'This function can be reset alone.', { lspci: 'FLR' }),
  },
);

export const advancedControl = register(
  'AF Control',
  { offset: 4, width: 8, access: 'RW', lspci: 'AFCtrl' },
  { functionReset: flag('Initiate FLR', 0, 'Writing 1 resets the function; it always reads 0.', { readsZero: true, lspci: 'FLR' }) },
);

export const advancedStatus = register(
  'AF Status',
  { offset: 5, width: 8, lspci: 'AFStatus' },
  { transactionsPending: flag('Transactions Pending', 0, 'Some of its requests have not completed.', { lspci: 'TP' }) },
);

export const advancedFeatures: CapabilityDefinition = {
  space: 'standard',
  id: 0x13,
  name: 'Advanced Features',
  short: 'AF',
  lspci: ['PCI Advanced Features', 'PCIe advanced features'],
  layout: [length, advancedCapabilities, advancedControl, advancedStatus],
};
