import type { CapabilityDefinition } from '../capability';
import { field, flag, register } from '../table';
import { equalizationStatus, laneEqualizationControl, lanesOf, precodingStatus } from './lanes';

const USAGE_MODES = ['PCI Express', 'Training Set Messages', 'Alternate Protocol Negotiation'];
const LINK_BEHAVIOURS = ['Full Equalization required', 'Equalization bypass to highest rate support', 'No Equalization Needed', 'Modified TS1/TS2 Ordered Sets supported'];

const capabilities = register(
  '32.0 GT/s Capabilities',
  { offset: 0x04, width: 32, access: 'HwInit', lspci: 'Phy32Cap' },
  {
    bypass: flag('Equalization Bypass to Highest Rate Supported', 0, 'Can skip tuning at the speeds on the way up.', { lspci: 'EqualizationBypass' }),
    noEqualization: flag('No Equalization Needed Supported', 1, 'Can skip tuning altogether.', { lspci: 'NoEqualizationNeeded' }),
    mode0: flag('Modified TS Usage Mode 0 Supported', 8, 'Can use modified training sets for plain PCI Express.', { access: 'RO', lspci: 'ModTsMode0' }),
    mode1: flag('Modified TS Usage Mode 1 Supported', 9, 'Can carry a vendor’s messages in them.', { lspci: 'ModTsMode1' }),
    mode2: flag('Modified TS Usage Mode 2 Supported', 10, 'Can agree on another protocol, such as CXL, in them.', { lspci: 'ModTsMode2' }),
    otherModes: field('Modified TS Reserved Usage Modes', [15, 11], 'Kept for later uses.', { format: 'hex' }),
  },
);

const control = register(
  '32.0 GT/s Control',
  { offset: 0x08, width: 32, access: 'RWS', lspci: 'Phy32Ctl' },
  {
    noBypass: flag('Equalization Bypass to Highest Rate Disable', 0, 'Must tune at every speed on the way up.', { lspci: 'EqualizationBypassDis' }),
    mustEqualize: flag('No Equalization Needed Disable', 1, 'May not offer to skip tuning.', { lspci: 'NoEqualizationNeededDis' }),
    mode: field('Modified TS Usage Mode Selected', [10, 8], 'What a downstream port uses modified training sets for.', { values: USAGE_MODES, lspci: 'Modified TS Usage Mode:' }),
  },
);

export const physicalLayer32Status = register(
  '32.0 GT/s Status',
  { offset: 0x0c, width: 32, lspci: 'Phy32Sta' },
  {
    ...equalizationStatus(32),
    modifiedReceived: flag('Modified TS Received', 5, 'The other end sent modified training sets.', { lspci: 'ModTsRecv' }),
    behaviour: field('Received Enhanced Link Behavior Control', [7, 6], 'How the other end offered to train.', { values: LINK_BEHAVIOURS, lspci: 'Received Enhanced Link Behavior Control:' }),
    ...precodingStatus(8),
  },
);

const trainingData = (direction: 'Received' | 'Transmitted', offset: number) => [
  register(
    `${direction} Modified TS Data 1`,
    { offset, width: 32 },
    {
      mode: field(`${direction} Modified TS Usage Mode`, [2, 0], 'What the last modified training set was for.', { values: USAGE_MODES }),
      information: field(`${direction} Modified TS Information 1`, [15, 3], 'Data whose meaning depends on that use.', { format: 'hex' }),
      vendor: field(`${direction} Modified TS Vendor ID`, [31, 16], 'Who defines the message or protocol.', { format: 'hex' }),
    },
  ),
  register(
    `${direction} Modified TS Data 2`,
    { offset: offset + 4, width: 32 },
    {
      information: field(`${direction} Modified TS Information 2`, [23, 0], 'More data whose meaning depends on the use.', { format: 'hex' }),
      negotiation: field('Alternate Protocol Negotiation Status', [25, 24], 'How far agreement on another protocol got.'),
    },
  ),
];

const commonRegisters = [capabilities, control, physicalLayer32Status, ...trainingData('Received', 0x10), ...trainingData('Transmitted', 0x18)];

export const physicalLayer32: CapabilityDefinition = {
  space: 'extended',
  id: 0x2a,
  name: 'Physical Layer 32.0 GT/s',
  short: '32 GT/s',
  lspci: ['Physical Layer 32.0 GT/s'],
  layout: (_, owner) => [...commonRegisters, ...lanesOf(owner).map((lane) => laneEqualizationControl(32, 0x20, lane))],
};
