import type { CapabilityDefinition } from '../capability';
import { field, flag, register } from '../table';

export const ariCapability = register(
  'ARI Capability',
  { offset: 0x04, width: 16, lspci: 'ARICap' },
  {
    mfvcGroups: flag('MFVC Function Groups Capability', 0, 'Can arbitrate between groups of functions.', { lspci: 'MFVC' }),
    acsGroups: flag('ACS Function Groups Capability', 1, 'Can apply egress control to groups of functions.', { lspci: 'ACS' }),
    nextFunction: field('Next Function Number', [15, 8], 'The device’s next function; zero ends the list.', { lspci: 'Next Function:' }),
  },
);

export const ariControl = register(
  'ARI Control',
  { offset: 0x06, width: 16, access: 'RW', lspci: 'ARICtl' },
  {
    mfvcGroups: flag('MFVC Function Groups Enable', 0, 'Arbitration goes by group.', { lspci: 'MFVC' }),
    acsGroups: flag('ACS Function Groups Enable', 1, 'Egress control goes by group.', { lspci: 'ACS' }),
    group: field('Function Group', [6, 4], 'The group that this function is in.', { lspci: 'Function Group:' }),
  },
);

export const ari: CapabilityDefinition = {
  space: 'extended',
  id: 0x0e,
  name: 'Alternative Routing-ID Interpretation',
  short: 'ARI',
  lspci: ['Alternative Routing-ID Interpretation (ARI)', 'Alternative Routing-ID Interpretation'],
  layout: [ariCapability, ariControl],
};
