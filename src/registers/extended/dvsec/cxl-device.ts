import { formatSize } from '../../../pci/numbers';
import { field, flag, register, summary, type Notation } from '../../table';
import { concludeRanges, explainRanges, RANGE_TABLES } from './cxl-ranges';
import { cxlIds, dvsecHeader1, type DesignatedStructure } from './structure';

export const cxlCapability = register(
  'DVSEC CXL Capability',
  { offset: 0x0a, width: 16, lspci: 'CXLCap' },
  {
    cache: flag('Cache_Capable', 0, 'It can cache host memory, with CXL.cache.', { lspci: 'Cache' }),
    io: flag('IO_Capable', 1, 'It speaks CXL.io, as every CXL device must.', { lspci: 'IO' }),
    memory: flag('Mem_Capable', 2, 'It can offer memory to the host, with CXL.mem.', { lspci: 'Mem' }),
    hardwareInit: flag('Mem_HwInit_Mode', 3, 'Its memory gets ready without a driver.', { lspci: ['MemHWInit', 'Mem HW Init'] }),
    rangeCount: field('HDM_Count', [5, 4], 'How many ranges of host-managed memory it has.', { lspci: 'HDMCount' }),
    writeBack: flag('Cache Writeback and Invalidate Capable', 6, 'Software can make it empty its cache.'),
    reset: flag('CXL Reset Capable', 7, 'It has the CXL Reset, which reaches its cache and memory logic.'),
    resetTimeout: field('CXL Reset Timeout', [10, 8], 'The longest that such a reset takes.', { values: { 0: '10 ms', 1: '100 ms', 2: '1 s', 3: '10 s', 4: '100 s' } }),
    resetClears: flag('CXL Reset Mem Clr Capable', 11, 'Such a reset can wipe its volatile memory.', { access: 'HwInit' }),
    security: flag('TSP Capable', 12, 'It has the security protocol for trusted execution environments.', { access: 'HwInit' }),
    multiLogical: flag('Multiple Logical Device', 13, 'It is one logical device of several, which different hosts can own.', { access: 'HwInit' }),
    viral: flag('Viral_Capable', 14, 'It can contain a fatal error by signalling viral.', { lspci: 'Viral' }),
    powerReporting: flag('PM Init Completion Reporting Capable', 15, 'It says when power management is set up.', { access: 'HwInit' }),
  },
);

export const cxlControl = register(
  'DVSEC CXL Control',
  { offset: 0x0c, width: 16, access: 'RW', lspci: 'CXLCtl' },
  {
    cache: flag('Cache_Enable', 0, 'CXL.cache is on.', { lspci: 'Cache' }),
    io: flag('IO_Enable', 1, 'CXL.io is on, as it always is.', { access: 'RO', lspci: 'IO' }),
    memory: flag('Mem_Enable', 2, 'CXL.mem is on.', { lspci: 'Mem' }),
    filterCoverage: field('Cache_SF_Coverage', [7, 3], 'How much cached memory the host’s snoop filter tracks.', {
      values: (code) => (code === 0 ? 'no snoop filter' : formatSize(1n << BigInt(code + 15))),
      printed: 'decimal',
      lspci: ['CacheSFCov', 'Cache SF Cov'],
    }),
    filterGranularity: field('Cache_SF_Granularity', [10, 8], 'How much each entry of that filter tracks.', {
      values: (code) => (code < 7 ? `${64 << code} bytes` : undefined),
      printed: 'decimal',
      lspci: ['CacheSFGran', 'Cache SF Gran'],
    }),
    cleanEviction: flag('Cache_Clean_Eviction', 11, 'The host does not need to hear of clean lines that it drops.', { lspci: ['CacheClean', 'Cache Clean'] }),
    peerMemory: flag('Direct P2P Mem Enable', 12, 'It may send CXL.mem requests straight to a peer.'),
    viral: flag('Viral_Enable', 14, 'It acts on viral.', { lspci: 'Viral' }),
  },
);

export const cxlStatus = register('DVSEC CXL Status', { offset: 0x0e, width: 16, lspci: 'CXLSta' }, { viral: flag('Viral_Status', 14, 'It has gone viral.', { access: 'RW1CS', lspci: 'Viral' }) });

// In Control2 and Capability3, lspci masks with the numbers 3, 4 and 5 where it means the third, fourth and fifth bits.
// So its fourth flag shows bit 2, and its third and fifth only mix other bits.
const control2 = register(
  'DVSEC CXL Control2',
  { offset: 0x10, width: 16, access: 'RW', lspci: 'CXLCtl2', filler: [/InitRst[+-]|DesiredVolatileHDMStateAfterHotReset[+-]/] },
  {
    disableCaching: flag('Disable Caching', 0, 'It takes no new lines into its cache.', { lspci: 'DisableCaching' }),
    writeBack: flag('Initiate Cache Write Back and Invalidation', 1, 'Writing 1 empties its cache. Reads as 0.', { readsZero: true, lspci: 'InitCacheWB&Inval' }),
    reset: flag('Initiate CXL Reset', 2, 'Writing 1 starts a CXL Reset. Reads as 0.', { readsZero: true, lspci: { text: 'RstMemClrEn', fixedIn: Infinity } }),
    resetClears: flag('CXL Reset Mem Clr Enable', 3, 'That reset wipes its volatile memory.'),
    keepAfterHotReset: flag('Desired Volatile HDM State after Hot Reset', 4, 'Its volatile memory is to survive a hot reset.', { access: 'RWS' }),
    modifiedCompletion: flag('Modified Completion Enable', 5, 'It may answer the host with data in the modified state.'),
  },
);

const status2 = register(
  'DVSEC CXL Status2',
  { offset: 0x12, width: 16, lspci: 'CXLSta2' },
  {
    cacheInvalid: flag('Cache Invalid', 0, 'Its cache holds nothing.'),
    resetComplete: flag('CXL Reset Complete', 1, 'The last CXL Reset succeeded.', { lspci: 'ResetComplete' }),
    resetError: flag('CXL Reset Error', 2, 'The last CXL Reset failed.', { lspci: 'ResetError' }),
    preservationError: flag('Volatile HDM Preservation Error', 3, 'Its volatile memory did not survive a hot reset as asked.', { access: 'RW1CS' }),
    powerReady: flag('Power Management Initialization Complete', 15, 'It has exchanged power management credits with the host.', { lspci: 'PMComplete' }),
  },
);

const lock = register('DVSEC CXL Lock', { offset: 0x14, width: 16, access: 'RW' }, { locked: flag('CONFIG_LOCK', 0, 'Once set, the control and base registers are read-only until reset.') });

const CACHE_UNITS: Readonly<Record<number, bigint>> = { 1: 1n << 16n, 2: 1n << 20n };

/** lspci prints the product of count and unit, which both units can make if it is a few whole mebibytes. */
const cacheBytes: Notation = {
  pattern: '[0-9a-f]{8}\\b',
  parse(text) {
    const bytes = BigInt(`0x${text}`);
    const codes = Object.entries(CACHE_UNITS).flatMap(([code, unit]) => (bytes % unit === 0n && bytes / unit <= 0xffn ? [((bytes / unit) << 4n) | BigInt(code)] : []));
    const [value, other = value] = codes;
    return value === undefined ? undefined : { value, known: 0xfffn & ~(value ^ other!) };
  },
};

const reservedCacheUnit: Notation = {
  pattern: '\\d{1,3}\\s+of\\s+unknown\\s+unit\\s+size\\s+\\((?:1[0-5]|\\d)\\)',
  parse(text) {
    const [count, unit] = text.match(/\d+/g)!.map(BigInt);
    return { value: (count! << 4n) | unit! };
  },
};

function cacheSize(code: bigint): string {
  const unit = CACHE_UNITS[Number(code & 0xfn)];
  return unit ? formatSize((code >> 4n) * unit) : code & 0xfn ? 'reserved unit' : 'not reported';
}

// Before 3.11, lspci prints these fields without a label.
const capability2 = register(
  'DVSEC CXL Capability2',
  { offset: 0x16, width: 16, filler: ['CXLCap2:'] },
  {
    unit: field('Cache Size Unit', [3, 0], 'What Cache Size counts in.', { values: { 0: 'not reported', 1: '64 KiB', 2: '1 MiB' }, lspci: { text: 'Cache Size Not Reported', means: 0 } }),
    fallback: field('Fallback Capability', [5, 4], 'How it works if the link cannot train in full CXL mode.', {
      access: 'HwInit',
      values: { 0: 'none', 1: 'PCI Express', 2: 'CXL Type 1', 3: 'CXL Type 3' },
    }),
    modifiedCompletion: flag('Modified Completion Capable', 6, 'It can answer the host with data in the modified state.', { access: 'HwInit' }),
    noCleanWriteback: flag('No Clean Writeback', 7, 'It does not write back lines that it has not changed.', { access: 'HwInit' }),
    count: field('Cache Size', [15, 8], 'The size of its cache, in those units.'),
    size: summary(
      'Cache Capacity',
      [
        [3, 0],
        [15, 8],
      ],
      'The size of its cache.',
      {
        format: cacheSize,
        lspci: [
          { text: 'Cache Size:', printed: cacheBytes },
          { text: 'Cache Size:', printed: reservedCacheUnit },
        ],
      },
    ),
  },
);

const capability3 = register(
  'DVSEC CXL Capability3',
  { offset: 0x38, width: 16, access: 'HwInit', lspci: 'CXLCap3', filler: ['DefaultVolatile HDM State After:', /HotReset[+-]/] },
  {
    cold: flag('Default Volatile HDM State after Cold Reset', 0, 'Says what a cold reset leaves in its volatile memory.', { lspci: 'ColdReset' }),
    warm: flag('Default Volatile HDM State after Warm Reset', 1, 'Says what a warm reset leaves in its volatile memory.', { lspci: 'WarmReset' }),
    hot: flag('Default Volatile HDM State after Hot Reset', 2, 'Says what a hot reset leaves in its volatile memory.', { lspci: { text: 'HotResetConfigurability', fixedIn: Infinity } }),
    configurable: flag('Volatile HDM State after Hot Reset Configurability', 3, 'Software can ask for that memory to survive a hot reset.'),
    peerMemory: flag('Direct P2P Mem Capable', 4, 'It can send CXL.mem requests straight to a peer.'),
  },
);

const DEVICE_TYPES: Readonly<Record<string, string>> = {
  '1,0': 'A Type 1 device: it caches host memory and offers none of its own.',
  '1,1': 'A Type 2 device: it caches host memory and offers its own to the host.',
  '0,1': 'A Type 3 device: it offers memory to the host.',
};

export const cxlDevice: DesignatedStructure = {
  ...cxlIds(0),
  name: 'PCIe DVSEC for CXL Devices',
  short: 'CXL Device',
  layout(block) {
    const revision = block.likely(dvsecHeader1.revision);
    return [cxlCapability, cxlControl, cxlStatus, ...(revision >= 1 ? [control2, status2, capability2] : []), lock, ...RANGE_TABLES, ...(revision >= 2 ? [capability3] : [])];
  },
  explain(block) {
    const type = DEVICE_TYPES[[block.read(cxlCapability.cache), block.read(cxlCapability.memory)].join()];
    const rangeCount = block.isSet(cxlCapability.memory) ? block.read(cxlCapability.rangeCount) : 0;
    return [...(type ? [type] : []), ...explainRanges(block, rangeCount ?? 0)];
  },
  conclude: concludeRanges,
};
