/** What a CXL device offers for compliance tests. */
import { field, flag, register } from '../../table';
import { cxlIds, type DesignatedStructure } from './structure';

const FIRST_REQUEST_BIT = 4;
const CACHE_REQUESTS = [
  'RdCurr',
  'RdOwn',
  'RdShared',
  'RdAny',
  'RdOwnNoData',
  'ItoMWr',
  'MemWr',
  'CLFlush',
  'CleanEvict',
  'DirtyEvict',
  'CleanEvictNoData',
  'WOWrInv',
  'WOWrInvF',
  'WrInv',
  'CacheFlushed',
];

const lock = register('DVSEC CXL Test Lock', { offset: 0x0a, width: 16, access: 'RW' }, { locked: flag('TestLock', 0, 'Once set, the test configuration cannot be changed.') });

const capability1 = register(
  'DVSEC CXL Test Capability1',
  { offset: 0x0c, width: 32 },
  {
    selfChecking: flag('SelfChecking', 0, 'It can check the results of a test itself.'),
    algorithm1a: flag('Algorithm1a', 1, 'It can run the multiple write streaming test.'),
    algorithm1b: flag('Algorithm1b', 2, 'It can run that test with bogus writes.'),
    algorithm2: flag('Algorithm2', 3, 'It can run the producer and consumer test.'),
    ...Object.fromEntries(CACHE_REQUESTS.map((name, index) => [name, flag(name, FIRST_REQUEST_BIT + index, 'A test can use this CXL.cache request.')])),
    unexpectedCompletion: flag('UnexpectedCompletion', 19, 'It can send a completion that nobody asked for.'),
    completionTimeout: flag('CompletionTimeoutInjection', 20, 'It can drop a read, to cause a timeout.'),
    configurationSize: field('ConfigurationSize', [31, 24], 'The size of its test configuration registers.'),
  },
);

const capability2 = register(
  'DVSEC CXL Test Capability2',
  { offset: 0x10, width: 16 },
  { cacheSize: field('CacheSize', [13, 0], 'The size of its cache.'), cacheUnit: field('CacheSizeUnits', [15, 14], 'The code for the unit of that size.') },
);

const configurationBase = register(
  'DVSEC CXL Test Configuration Base',
  { offset: 0x14, width: 64 },
  {
    space: flag('MemorySpaceIndicator', 0, 'Clear, since the test registers are in memory space.'),
    type: field('Type', [2, 1], 'How wide their address is.', { values: { 0: '32-bit', 2: '64-bit' } }),
    base: field('Base', [63, 4], 'Where the test configuration registers are.', { format: 'address' }),
  },
);

export const cxlTest: DesignatedStructure = { ...cxlIds(0x0a), name: 'PCIe DVSEC for CXL Test Capability', short: 'CXL Test', layout: [lock, capability1, capability2, configurationBase] };
