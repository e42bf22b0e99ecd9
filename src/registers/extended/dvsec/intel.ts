import { formatSize } from '../../../pci/numbers';
import { field, flag, register, scalar } from '../../table';
import { listOf } from '../../units';
import { cxlDevice } from './cxl-device';
import type { DesignatedStructure } from './structure';

const INTEL = 0x8086;

const discovery = [
  register(
    'Discovery Entries',
    { offset: 0x0a, width: 16 },
    {
      count: field('Number of Entries', [7, 0], 'How many instances of the feature it has.'),
      size: field('Entry Size', [15, 8], 'The size of each one’s discovery entry.', { values: (dwords) => `${4 * dwords} bytes` }),
    },
  ),
  register(
    'Discovery Table',
    { offset: 0x0c, width: 32 },
    {
      bar: field('Table BIR', [2, 0], 'The BAR that holds the entries.'),
      offset: field('Table Offset', [31, 3], 'Where in that BAR they start. Tiger Lake and DG1 store eight times the offset.', { format: 'address' }),
    },
  ),
];

const DISCOVERED_FEATURES = [
  { id: 0x02, name: 'Intel Platform Monitoring Telemetry', short: 'Telemetry' },
  { id: 0x03, name: 'Intel Platform Monitoring Watcher', short: 'Watcher' },
  { id: 0x04, name: 'Intel Platform Monitoring Crash Log', short: 'Crash Log' },
  { id: 0x0c, name: 'Intel Platform Monitoring Feature Discovery', short: 'Discovery' },
  { id: 0x41, name: 'Intel On Demand', short: 'SDSi' },
  { id: 0x42, name: 'Intel Topology Aware Register and PM Capsule Interface', short: 'TPMI' },
];

const pageSizes = listOf((bit) => formatSize(4096n << BigInt(bit)));

const scalableIov = [
  register(
    'Scalable IOV Dependency and Flags',
    { offset: 0x0a, width: 16 },
    {
      dependency: field('Function Dependency Link', [7, 0], 'The next function in a ring of those that depend on each other.', { format: 'hex' }),
      homogeneous: flag('Homogeneous', 8, 'Those functions must all be in the same virtualization mode.'),
    },
  ),
  scalar('Supported Page Sizes', { offset: 0x0c, width: 32, format: pageSizes }, 'The page sizes that it can align assignable interfaces to.'),
  scalar('System Page Size', { offset: 0x10, width: 32, access: 'RW', reset: 1, format: pageSizes }, 'The one in use.'),
  register('Scalable IOV Capabilities', { offset: 0x14, width: 32 }, { messageStorage: flag('IMS Support', 0, 'It keeps interrupt messages in storage of its own, beyond MSI-X.') }),
];

export const INTEL_STRUCTURES: readonly DesignatedStructure[] = [
  // CXL 1.1 devices carry Intel's id, since the consortium had none yet.
  { ...cxlDevice, vendor: INTEL, minimumLength: 0x38 },
  { vendor: INTEL, id: 0x05, minimumLength: 0x18, name: 'Intel Scalable I/O Virtualization', short: 'S-IOV', layout: scalableIov },
  ...DISCOVERED_FEATURES.map((feature) => ({ ...feature, vendor: INTEL, minimumLength: 0x10, layout: discovery })),
];
