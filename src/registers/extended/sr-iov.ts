import { formatSize } from '../../pci/numbers';
import type { CapabilityDefinition } from '../capability';
import { barRegisters } from '../headers/shared';
import { field, flag, register, scalar } from '../table';
import { listOf } from '../units';

const pageSizes = listOf((bit) => formatSize(4096n << BigInt(bit)));

export const sriovCapabilities = register(
  'SR-IOV Capabilities',
  { offset: 0x04, width: 32, lspci: 'IOVCap' },
  {
    migration: flag('VF Migration Capable', 0, 'Multi-root only: virtual functions can move between hosts.', { lspci: 'Migration' }),
    ariPreserved: flag('ARI Capable Hierarchy Preserved', 1, 'Keeps the ARI setting across power states.'),
    tag10: flag('VF 10-Bit Tag Requester Supported', 2, 'Its virtual functions can use 10-bit tags.', { access: 'HwInit', lspci: '10BitTagReq' }),
    tag14: flag('VF 14-Bit Tag Requester Supported', 3, 'Its virtual functions can use 14-bit tags.', { access: 'HwInit' }),
    interruptNumber: field('VF Migration Interrupt Message Number', [31, 21], 'The vector for migration events.', { lspci: ['IntMsgNum', { text: 'Interrupt Message Number:', printed: 'hex' }] }),
  },
);

export const sriovControl = register(
  'SR-IOV Control',
  { offset: 0x08, width: 16, access: 'RW', lspci: 'IOVCtl' },
  {
    enable: flag('VF Enable', 0, 'Its virtual functions exist.', { lspci: 'Enable' }),
    migration: flag('VF Migration Enable', 1, 'Virtual functions may move between hosts.', { lspci: 'Migration' }),
    migrationInterrupt: flag('VF Migration Interrupt Enable', 2, 'Such a move raises an interrupt.', { lspci: 'Interrupt' }),
    memory: flag('VF MSE', 3, 'The BARs of all its virtual functions answer.', { lspci: 'MSE' }),
    ariHierarchy: flag('ARI Capable Hierarchy', 4, 'It may number virtual functions past 7 on its own bus.', { lspci: 'ARIHierarchy' }),
    tag10: flag('VF 10-Bit Tag Requester Enable', 5, 'Its virtual functions use 10-bit tags.', { lspci: '10BitTagReq' }),
    tag14: flag('VF 14-Bit Tag Requester Enable', 6, 'Its virtual functions use 14-bit tags.'),
  },
);

const status = register(
  'SR-IOV Status',
  { offset: 0x0a, width: 16, lspci: 'IOVSta' },
  { migration: flag('VF Migration Status', 0, 'A virtual function asked to move.', { access: 'RW1C', lspci: 'Migration' }) },
);

export const vfCounts = register(
  'VF Counts',
  { offset: 0x0c, width: 64 },
  {
    initial: field('InitialVFs', [15, 0], 'How many virtual functions it starts with.', { lspci: 'Initial VFs:' }),
    total: field('TotalVFs', [31, 16], 'The most that it can have; space is reserved for this many.', { lspci: 'Total VFs:' }),
    enabled: field('NumVFs', [47, 32], 'How many appear when VF Enable is set.', { access: 'RW', lspci: 'Number of VFs:' }),
    dependency: field('Function Dependency Link', [55, 48], 'The physical function that it must be assigned together with.', { format: 'hex', lspci: 'Function Dependency Link:' }),
  },
);

export const vfRouting = register(
  'VF Routing',
  { offset: 0x14, width: 32 },
  {
    offset: field('First VF Offset', [15, 0], 'Added to its own bus, device and function number to give the first virtual function’s.', { lspci: 'VF offset:' }),
    stride: field('VF Stride', [31, 16], 'The step from one virtual function’s number to the next.', { lspci: 'stride:' }),
  },
);

export const vfDeviceId = scalar('VF Device ID', { offset: 0x1a, width: 16, lspci: 'Device ID:' }, 'The device id that software gives its virtual functions.');
const supportedPages = scalar(
  'Supported Page Sizes',
  { offset: 0x1c, width: 32, format: pageSizes, printed: 'hex', lspci: 'Supported Page Size:' },
  'The page sizes that it can align virtual functions’ BARs to.',
);
const systemPage = scalar('System Page Size', { offset: 0x20, width: 32, access: 'RW', reset: 1, format: pageSizes, printed: 'hex', lspci: 'System Page Size:' }, 'The one in use.');

export const FIRST_VF_BAR_OFFSET = 0x24;

const migrationState = register(
  'VF Migration State Array Offset',
  { offset: 0x3c, width: 32, lspci: 'VF Migration' },
  {
    bar: field('VF Migration State BIR', [2, 0], 'The BAR that holds the migration states.', { lspci: 'BIR:' }),
    offset: field('VF Migration State Offset', [31, 3], 'Where in that BAR they start.', { format: 'address', lspci: 'offset:' }),
  },
);

export const sriov: CapabilityDefinition = {
  space: 'extended',
  id: 0x10,
  name: 'Single Root I/O Virtualization',
  short: 'SR-IOV',
  lspci: ['Single Root I/O Virtualization (SR-IOV)'],
  layout: (block) => [sriovCapabilities, sriovControl, status, vfCounts, vfRouting, vfDeviceId, supportedPages, systemPage, ...barRegisters(block, FIRST_VF_BAR_OFFSET, 6), migrationState],
};
