import { describe, expect, test } from 'vitest';
import { decodedAt, functionWith, readPrinted } from '../../support/capabilities';

const CASES = [
  {
    title: 'CXL device, 3.7',
    dwords: {
      0x100: 0x00010023,
      0x104: 0x03c21e98,
      0x108: 0x401e0000,
      0x10c: 0x40004b16,
      0x110: 0x80020009,
      0x114: 0x11010000,
      0x118: 0x00000004,
      0x11c: 0x8000664b,
      0x120: 0x00000010,
      0x124: 0x40000000,
      0x138: 0x00000009,
    },
    printed: `
	Capabilities: [100 v1] Designated Vendor-Specific: Vendor=1e98 ID=0000 Rev=2 Len=60: CXL
		CXLCap:	Cache- IO+ Mem+ Mem HW Init+ HDMCount 1 Viral+
		CXLCtl:	Cache- IO+ Mem+ Cache SF Cov 2 Cache SF Gran 3 Cache Clean+ Viral+
		CXLSta:	Viral+`,
    fields: {
      'DVSEC CXL Capability: Mem_HwInit_Mode': '1',
      'DVSEC CXL Capability: HDM_Count': '1',
      'DVSEC CXL Control: Cache_SF_Coverage': '128 KiB',
      'DVSEC CXL Control: Cache_SF_Granularity': '512 bytes',
      'DVSEC CXL Control: Cache_Clean_Eviction': '1',
    },
  },
  {
    title: 'CXL device, 3.9',
    dwords: {
      0x100: 0x00010023,
      0x104: 0x03c21e98,
      0x108: 0x401e0000,
      0x10c: 0x40004b16,
      0x110: 0x80020009,
      0x114: 0x11010000,
      0x118: 0x00000004,
      0x11c: 0x8000664b,
      0x120: 0x00000010,
      0x124: 0x40000000,
      0x138: 0x00000009,
    },
    printed: `
	Capabilities: [100 v1] Designated Vendor-Specific: Vendor=1e98 ID=0000 Rev=2 Len=60: CXL
		CXLCap:	Cache- IO+ Mem+ Mem HW Init+ HDMCount 1 Viral+
		CXLCtl:	Cache- IO+ Mem+ Cache SF Cov 2 Cache SF Gran 3 Cache Clean+ Viral+
		CXLSta:	Viral+
		CXLSta2:	ResetComplete+ ResetError- PMComplete+
		Cache Size: 00110000
		Range1: 0000001040000000-00000014bfffffff
			Valid+ Active+ Type=CDAT Class=CDAT interleave=8192 timeout=64s
		Range2: 0000000000000000-ffffffffffffffff
			Valid- Active- Type=Volatile Class=DRAM interleave=0 timeout=1s`,
    fields: {
      'DVSEC CXL Capability: Mem_HwInit_Mode': '1',
      'DVSEC CXL Capability: HDM_Count': '1',
      'DVSEC CXL Control: Cache_SF_Coverage': '128 KiB',
      'DVSEC CXL Control: Cache_SF_Granularity': '512 bytes',
      'DVSEC CXL Control: Cache_Clean_Eviction': '1',
      'DVSEC CXL Range 1 Size High: DVSEC CXL Range 1 Size High': '0x00000004',
      'DVSEC CXL Range 1 Size Low: Memory_Size_Low': '0x80000000',
      'DVSEC CXL Range 1 Size Low: Desired_Interleave': '8192 bytes',
      'DVSEC CXL Range 1 Size Low: Memory_Active_Timeout': '64 s',
      'DVSEC CXL Range 1 Base Low: Memory_Base_Low': '0x40000000',
      'DVSEC CXL Capability2: Cache Size': '17',
    },
  },
  {
    title: 'CXL device, 3.14',
    dwords: {
      0x100: 0x00010023,
      0x104: 0x03c21e98,
      0x108: 0x401e0000,
      0x10c: 0x40004b16,
      0x110: 0x80020009,
      0x114: 0x11010000,
      0x118: 0x00000004,
      0x11c: 0x8000664b,
      0x120: 0x00000010,
      0x124: 0x40000000,
      0x138: 0x00000009,
    },
    printed: `
	Capabilities: [100 v1] Designated Vendor-Specific: Vendor=1e98 ID=0000 Rev=2 Len=60: CXL
		PCIe DVSEC for CXL Devices
		CXLCap:	Cache- IO+ Mem+ MemHWInit+ HDMCount 1 Viral+
		CXLCtl:	Cache- IO+ Mem+ CacheSFCov 2 CacheSFGran 3 CacheClean+ Viral+
		CXLSta:	Viral+
		CXLCtl2:	DisableCaching+ InitCacheWB&Inval- InitRst+ RstMemClrEn- DesiredVolatileHDMStateAfterHotReset+
		CXLSta2:	ResetComplete+ ResetError- PMComplete+
		CXLCap2:	Cache Size: 00110000
		Range1: 0000001040000000-00000014bfffffff [size=0x480000000]
			Valid+ Active+ Type=CDAT Class=CDAT interleave=8192 timeout=64s
		Range2: 0000000000000000-ffffffffffffffff [size=0x0]
			Valid- Active- Type=Volatile Class=DRAM interleave=0 timeout=1s
		CXLCap3:	DefaultVolatile HDM State After:	ColdReset+ WarmReset- HotReset+ HotResetConfigurability-`,
    fields: {
      'DVSEC CXL Capability: Mem_HwInit_Mode': '1',
      'DVSEC CXL Capability: HDM_Count': '1',
      'DVSEC CXL Control: Cache_SF_Coverage': '128 KiB',
      'DVSEC CXL Control: Cache_SF_Granularity': '512 bytes',
      'DVSEC CXL Control: Cache_Clean_Eviction': '1',
      'DVSEC CXL Range 1 Size High: DVSEC CXL Range 1 Size High': '0x00000004',
      'DVSEC CXL Range 1 Size Low: Memory_Size_Low': '0x80000000',
      'DVSEC CXL Range 1 Size Low: Desired_Interleave': '8192 bytes',
      'DVSEC CXL Range 1 Size Low: Memory_Active_Timeout': '64 s',
      'DVSEC CXL Range 1 Base Low: Memory_Base_Low': '0x40000000',
      'DVSEC CXL Capability2: Cache Size': '17',
      'DVSEC CXL Control2: Disable Caching': '1',
    },
  },
  {
    title: 'port extensions',
    dwords: { 0x100: 0x00010023, 0x104: 0x02801e98, 0x108: 0x00010003, 0x10c: 0x2a204005, 0x110: 0xc1f0c000 },
    printed: `
	Capabilities: [100 v1] Designated Vendor-Specific: Vendor=1e98 ID=0003 Rev=0 Len=40: CXL
		CXL Extensions DVSEC for Ports
		CXLPortSta:	PMComplete-
		CXLPortCtl:	UnmaskSBR+ UnmaskLinkDisable- AltMem+ AltBME- ViralEnable+
		AlternateBus:	20-2a
		AlternateBus:	c000-c1f0`,
    fields: {
      'Port Control Extensions: Unmask SBR': '1',
      'Alternate Bus Base and Limit: Alternate Buses': '20-2a',
      'Alternate Memory Base and Limit: Alternate Memory': '0xc0000000-0xc1ffffff',
    },
  },
  {
    title: 'port GPF, 3.9',
    dwords: { 0x100: 0x00010023, 0x104: 0x01001e98, 0x108: 0x00000004, 0x10c: 0x07030402 },
    printed: `
	Capabilities: [100 v1] Designated Vendor-Specific: Vendor=1e98 ID=0004 Rev=0 Len=16: CXL
		GPF Phase 1 Timeout: 20ms
		GPF Phase 2 Timeout: 30<?>`,
    fields: { 'GPF Phase 1 Control: GPF Phase 1 Timeout': '20 ms', 'GPF Phase 2 Control: GPF Phase 2 Timeout': '30 s' },
  },
  {
    title: 'device GPF',
    dwords: { 0x100: 0x00010023, 0x104: 0x01001e98, 0x108: 0x02070005, 0x10c: 0x000005dc },
    printed: `
	Capabilities: [100 v1] Designated Vendor-Specific: Vendor=1e98 ID=0005 Rev=0 Len=16: CXL
		GPF DVSEC for CXL Devices
		GPF Phase 2 Duration: 700us
		GPF Phase 2 Power: 1500mW`,
    fields: {
      'GPF Phase 2 Duration: GPF Phase 2 Duration': '700 µs',
      'GPF Phase 2 Power: GPF Phase 2 Power': '1500 mW',
    },
  },
  {
    title: 'Flex Bus',
    dwords: {
      0x100: 0x00010023,
      0x104: 0x02021e98,
      0x108: 0x20270007,
      0x10c: 0x00260126,
      0x110: 0x00001234,
      0x114: 0x00000001,
      0x11c: 0x00000002,
    },
    printed: `
	Capabilities: [100 v1] Designated Vendor-Specific: Vendor=1e98 ID=0007 Rev=2 Len=32: CXL
		PCIe DVSEC for Flex Bus Port
		FBCap:	Cache+ IO+ Mem+ 68BFlit+ MltLogDev- 256BFlit+ PBRFlit-
		FBCtl:	Cache- IO+ Mem+ SynHdrByp- DrftBuf- 68BFlit+ MltLogDev- RCD- Retimer1+ Retimer2- 256BFlit- PBRFlit-
		FBSta:	Cache- IO+ Mem+ SynHdrByp- DrftBuf- 68BFlit+ MltLogDev- 256BFlit- PBRFlit-
		FBModTS:	Received FB Data: 001234
		FBCap2:	NOPHint+
		FBCtl2:	NOPHint-
		FBSta2:	NOPHintInfo: 2`,
    fields: {
      'DVSEC Flex Bus Port Control: Retimer1_Present': '1',
      'DVSEC Flex Bus Port Status: Cache_Enabled': '0',
      'DVSEC Flex Bus Port Status: Mem_Enabled': '1',
      'DVSEC Flex Bus Port Status2: NOP_Hint_Info': '2',
    },
  },
  {
    title: 'register locator',
    dwords: {
      0x100: 0x00010023,
      0x104: 0x02401e98,
      0x108: 0x00000008,
      0x10c: 0x00020102,
      0x11c: 0x00030304,
      0x120: 0x00000001,
    },
    printed: `
	Capabilities: [100 v1] Designated Vendor-Specific: Vendor=1e98 ID=0008 Rev=0 Len=36: CXL
		Block1: BIR: bar2, ID: component registers, offset: 0000000000020000
		Block3: BIR: bar4, ID: CXL device registers, offset: 0000000100030000`,
    fields: {
      'Register Block 1: Register BIR': '2',
      'Register Block 3: Register Block Identifier': 'CXL device registers',
      'Register Block 3: Register Block Offset': '0x100030000',
    },
  },
  {
    title: 'MLD',
    dwords: { 0x100: 0x00010023, 0x104: 0x01001e98, 0x108: 0x000c0009 },
    printed: `
	Capabilities: [100 v1] Designated Vendor-Specific: Vendor=1e98 ID=0009 Rev=0 Len=16: CXL
		MLD DVSEC
		NumLogDevs: 12`,
    fields: { 'Number of LD Supported: Number of LDs Supported': '12' },
  },
  {
    title: 'unknown vendor',
    dwords: { 0x100: 0x00010023, 0x104: 0x00c1abcd, 0x108: 0x00000042 },
    printed: `
	Capabilities: [100 v1] Designated Vendor-Specific: Vendor=abcd ID=0042 Rev=1 Len=12 <?>`,
    fields: {
      'Designated Vendor-Specific Header 1: DVSEC Vendor ID': '0xabcd',
      'Designated Vendor-Specific Header 1: DVSEC Length': '12',
      'Designated Vendor-Specific Header 2: DVSEC ID': '0x0042',
    },
  },
];

describe.each(CASES)('$title', ({ dwords, printed, fields }) => {
  test('decodes from bytes and from text', async () => {
    for (const fn of [await functionWith(dwords), await readPrinted(printed, dwords)])
      expect(decodedAt(fn, 0x100).fields).toMatchObject(fields);
  });
});

const caseNamed = (name) => CASES.find(({ title }) => title === name);

test.each([
  [
    'CXL device, 3.14',
    [
      'DVSEC CXL Control2: Initiate CXL Reset',
      'DVSEC CXL Control2: CXL Reset Mem Clr Enable',
      'DVSEC CXL Capability3: Volatile HDM State after Hot Reset Configurability',
    ],
  ],
  ['port extensions', ['CXL Port Extension Status: Port Power Management Initialization Complete']],
])('what lspci misprints in %s stays unknown', async (title, names) => {
  const { printed, dwords } = caseNamed(title);
  const { fields } = decodedAt(await readPrinted(printed, dwords), 0x100);
  for (const name of names) expect(fields).toHaveProperty([name], undefined);
});

test('a function map keeps its upper half unknown, which lspci does not read', async () => {
  const dwords = { 0x100: 0x00010023, 0x104: 0x02c01e98, 0x108: 0x00000002, 0x10c: 0x00010006 };
  const name = 'Non-CXL Function Map 0: Non-CXL Function Map 0';
  expect(decodedAt(await functionWith(dwords), 0x100).fields[name]).toBe('1, 2, 16');
  const fn = await readPrinted(
    `
	Capabilities: [100 v1] Designated Vendor-Specific: Vendor=1e98 ID=0002 Rev=0 Len=44: CXL
		Non-CXL Function Map DVSEC
		FuncMap 0: 00000006
		FuncMap 1: 00000000
		FuncMap 2: 00000000
		FuncMap 3: 00000000
		FuncMap 4: 00000000
		FuncMap 5: 00000000
		FuncMap 6: 00000000
		FuncMap 7: 00000000`,
    dwords,
  );
  expect(decodedAt(fn, 0x100).fields).toHaveProperty([name], undefined);
});

test('a time that two scales can make leaves the scale unknown', async () => {
  const fn = await readPrinted(
    `
	Capabilities: [100 v1] Designated Vendor-Specific: Vendor=1e98 ID=0005 Rev=0 Len=16: CXL
		GPF Phase 2 Duration: 10us
		GPF Phase 2 Power: 0mW`,
    { 0x100: 0x00010023, 0x104: 0x01001e98, 0x108: 0x01010005 },
  );
  expect(decodedAt(fn, 0x100).fields).toHaveProperty(['GPF Phase 2 Duration: GPF Phase 2 Duration Scale'], undefined);
});

test('explains the type and memory of a CXL device', async () => {
  const { explanation } = decodedAt(await functionWith(caseNamed('CXL device, 3.14').dwords), 0x100);
  expect(explanation).toMatch(/Type 3.*\nRange 1 holds 18 GiB at 0x1040000000/);
});

test.each([
  [0x02201e98, 0x0012000a, 'PCIe DVSEC for CXL Test Capability'],
  [0x01018086, 0x04020002, 'Intel Platform Monitoring Telemetry'],
  [0x01808086, 0x00000005, 'Intel Scalable I/O Virtualization'],
  [0x03808086, 0x00000000, 'PCIe DVSEC for CXL Devices'],
  [0x01018086, 0x00000000, 'Designated Vendor-Specific'],
  [0x02001014, 0x0000f004, 'OpenCAPI AFU Control'],
  [0x00c01e98, 0x00000000, 'Designated Vendor-Specific'],
])('headers %i and %i name %s', async (header1, header2, name) => {
  expect(decodedAt(await functionWith({ 0x100: 0x10023, 0x104: header1, 0x108: header2 }), 0x100).name).toBe(name);
});
