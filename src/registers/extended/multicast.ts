import { formatSize } from '../../pci/numbers';
import type { CapabilityDefinition } from '../capability';
import { PortType } from '../standard/express';
import { field, flag, register, scalar } from '../table';
import { listOf, plusOne } from '../units';

const SMALLEST_OVERLAY = 6n;
const ENDPOINTS: readonly (number | undefined)[] = [PortType.endpoint, PortType.integratedEndpoint];

const capability = register(
  'Multicast Capability',
  { offset: 0x04, width: 16, lspci: 'McastCap', filler: [/\((?:-?\d+\s+bytes|disabled)\)/] },
  {
    groups: field('MC_Max_Group', [5, 0], 'The most groups that it supports.', { values: plusOne, lspci: 'MaxGroups' }),
    window: field('MC_Window_Size_Requested', [13, 8], 'The window that an endpoint wants for each group.', { format: (exponent) => formatSize(1n << exponent), lspci: 'WindowSz' }),
    regeneratesEcrc: flag('MC_ECRC_Regeneration_Supported', 15, 'Can renew the checksum of a packet whose address it overlays.', { lspci: 'ECRCRegen' }),
  },
);

export const multicastControl = register(
  'Multicast Control',
  { offset: 0x06, width: 16, access: 'RW', lspci: 'McastCtl' },
  {
    groups: field('MC_Num_Group', [5, 0], 'How many groups are in use.', { values: plusOne, lspci: 'NumGroups' }),
    enable: flag('MC_Enable', 15, 'Writes to the multicast range go to whole groups.', { lspci: 'Enable' }),
  },
);

const base = register(
  'MC_Base_Address',
  { offset: 0x08, width: 64, access: 'RW', lspci: 'McastBAR' },
  {
    indexPosition: field('MC_Index_Position', [5, 0], 'The address bit at which the group number starts.', { lspci: 'IndexPos' }),
    address: field('MC_Base_Address', [63, 12], 'Where the multicast range starts.', { format: 'address', lspci: 'BaseAddr' }),
  },
);

const groupVector = (name: string, offset: number, lspci: string, meaning: string) => scalar(name, { offset, width: 64, access: 'RW', format: listOf(), printed: 'hex', lspci }, meaning);

const common = [
  capability,
  multicastControl,
  base,
  groupVector('MC_Receive', 0x10, 'McastReceiveVec:', 'The groups that it gets copies for.'),
  groupVector('MC_Block_All', 0x18, 'McastBlockAllVec:', 'The groups that nothing may be sent to from here.'),
  groupVector('MC_Block_Untranslated', 0x20, 'McastBlockUntransVec:', 'The groups that only translated addresses may be sent to.'),
];

const overlay = register(
  'MC_Overlay_BAR',
  { offset: 0x28, width: 64, access: 'RW', lspci: 'McastOverlayBAR' },
  {
    size: field('MC_Overlay_Size', [5, 0], 'The size of the range that multicast writes are moved into.', {
      format: (exponent) => (exponent < SMALLEST_OVERLAY ? 'disabled' : formatSize(1n << exponent)),
      lspci: 'OverlaySize',
    }),
    address: field('MC_Overlay_BAR', [63, 6], 'Where that range starts.', { format: 'address', lspci: 'BaseAddr' }),
  },
);

export const multicast: CapabilityDefinition = {
  space: 'extended',
  id: 0x12,
  name: 'Multicast',
  short: 'Mcast',
  lspci: ['Multicast'],
  layout: (_, { portType }) => (ENDPOINTS.includes(portType) ? common : [...common, overlay]),
};
