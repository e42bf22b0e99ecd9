import type { CapabilityDefinition } from '../capability';
import { field, flag, register, scalar } from '../table';
import { listOf } from '../units';

const WIDTHS = [1, 2, 4, 8, 12, 16, 32];
const gears = listOf((bit) => `HS-G${bit + 1}`);
const supportedWidths = listOf((bit) => (bit in WIDTHS ? `x${WIDTHS[bit]}` : 'reserved'));
const currentWidth = (lanes: number) => (WIDTHS.includes(lanes) ? `x${lanes}` : undefined);

const capabilities = register(
  'M-PCIe Capabilities',
  { offset: 0x04, width: 32 },
  {
    speeds: field('M-PCIe Link Speed Capability', [1, 0], 'The M-PHY gears that it can run in.', { format: gears }),
    software: flag('Configuration.Software Supported', 15, 'Link training can pause for software to set up the PHY.'),
    transmitWidths: field('Maximum TX LANE Width Capability', [23, 16], 'The widths that it can send on.', { format: supportedWidths }),
    receiveWidths: field('Maximum RX LANE Width Capability', [31, 24], 'The widths that it can receive on.', { format: supportedWidths }),
  },
);

const control = register('M-PCIe Control', { offset: 0x08, width: 32, access: 'RW' }, { speed: field('M-PCIe Target Link Speed Control', [1, 0], 'The gear to train to.', { format: gears }) });

const status = register(
  'M-PCIe Status',
  { offset: 0x0c, width: 32 },
  {
    speed: field('M-PCIe Current Link Speed Status', [1, 0], 'The gear in use.', { format: gears }),
    software: flag('M-PCIe Configuration.Software Status', 15, 'Link training is waiting for software.'),
    transmitWidth: field('TX LANE Width Status', [23, 16], 'The lanes that it sends on.', { values: currentWidth }),
    receiveWidth: field('RX LANE Width Status', [31, 24], 'The lanes that it receives on.', { values: currentWidth }),
  },
);

const laneErrors = scalar('M-PCIe LANE Error Status', { offset: 0x10, width: 32, access: 'RW1CS', format: listOf() }, 'The lanes that have seen an error.');

const phyAddress = register(
  'M-PCIe Phy Control Address',
  { offset: 0x14, width: 32, access: 'RW' },
  {
    lower: field('LowerAddr', [7, 0], 'The low byte of a PHY register’s address.', { format: 'hex' }),
    upper: field('UpperAddr[4:0]', [20, 16], 'The next five bits of that address.', { format: 'hex' }),
    top: flag('UpperAddr[5]', 24, 'Its highest bit.'),
    location: field('Phy Location', [27, 25], 'Which end’s PHY is meant.', { values: ['local', 'remote'] }),
    read: flag('Read', 30, 'Starts a read of that register.'),
    hold: flag('Config', 31, 'Keeps link training waiting for software.'),
  },
);

const phyData = register(
  'M-PCIe Phy Control Data',
  { offset: 0x18, width: 32 },
  {
    data: field('Phy Register Data', [7, 0], 'The byte read, or to be written.', { access: 'RW', format: 'hex' }),
    error: flag('Phy Control Error', 29, 'The last access failed.'),
    abort: flag('RRAP Abort', 30, 'The remote PHY refused the last access.'),
    pending: flag('Phy Control Pending', 31, 'An access is under way.'),
  },
);

export const mPcie: CapabilityDefinition = {
  space: 'extended',
  id: 0x20,
  name: 'M-PCIe',
  short: 'M-PCIe',
  lspci: ['PCI Express over M_PHY'],
  layout: [capabilities, control, status, laneErrors, phyAddress, phyData],
};
