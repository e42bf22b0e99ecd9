import { describe, expect, it } from 'vitest';
import { decodedAt, functionIn, functionWith, readPrinted } from '../../support/capabilities';

/** Made-up registers, and what lspci 3.14 prints for them. */
const CASES = [
  {
    name: 'AGP 3.0 rates',
    dwords: { 0x40: 0x00300002, 0x44: 0x1f004a1b, 0x48: 0x0f000312 },
    printed: `Capabilities: [40] AGP version 3.0
		Status: RQ=32 Iso- ArqSz=2 Cal=2 SBA+ ITACoh- GART64- HTrans- 64bit- FW+ AGP3+ Rate=x4,x8
		Command: RQ=16 ArqSz=0 Cal=0 SBA+ AGP+ GART64- 64bit- FW+ Rate=x8`,
    fields: {
      'AGP Status: RATE': '4x, 8x',
      'AGP Command: DRATE': '8x',
      'AGP Status: RQ': '32',
      'AGP Status: ARQSZ': '64 bytes',
    },
  },
  {
    name: 'AGP 2.0 rates',
    dwords: { 0x40: 0x00200002, 0x44: 0x07000207, 0x48: 0x00000104 },
    printed: `Capabilities: [40] AGP version 2.0
		Status: RQ=8 Iso- ArqSz=0 Cal=0 SBA+ ITACoh- GART64- HTrans- 64bit- FW- AGP3- Rate=x1,x2,x4
		Command: RQ=1 ArqSz=0 Cal=0 SBA- AGP+ GART64- 64bit- FW- Rate=x4`,
    fields: { 'AGP Status: RATE': '1x, 2x, 4x', 'AGP Command: DRATE': '4x' },
  },
  {
    name: 'a slot id',
    dwords: { 0x40: 0x07230004 },
    printed: `Capabilities: [40] Slot ID: 3 slots, First+, chassis 07`,
    fields: { 'Expansion Slot: Expansion Slots Provided': '3', 'Chassis Number: Chassis Number': '0x07' },
  },
  {
    name: 'a PCI-X device',
    dwords: { 0x40: 0x005a0007, 0x44: 0x0dc3a119 },
    printed: `Capabilities: [40] PCI-X non-bridge device
		Command: DPERE- ERO+ RBC=2048 OST=12
		Status: Dev=a1:03.1 64bit+ 133MHz+ SCD- USC- DC=simple DMMRBC=2048 DMOST=4 DMCRS=64 RSCEM- 266MHz- 533MHz-`,
    fields: {
      'PCI-X Command: Maximum Memory Read Byte Count': '2048 bytes',
      'PCI-X Command: Maximum Outstanding Split Transactions': '12',
      'PCI-X Status: Requester ID': 'a1:03.1',
    },
  },
  {
    name: 'a PCI-X bridge',
    isBridge: true,
    dwords: {
      0x8: 0x06040000,
      0xc: 0x00010000,
      0x40: 0x00c30007,
      0x44: 0x00130208,
      0x48: 0x00200010,
      0x4c: 0x00080004,
    },
    printed: `Capabilities: [40] PCI-X bridge device
		Secondary Status: 64bit+ 133MHz+ SCD- USC- SCO- SRD- Freq=133MHz
		Status: Dev=02:01.0 64bit+ 133MHz+ SCD- USC- SCO+ SRD-
		Upstream: Capacity=16 CommitmentLimit=32
		Downstream: Capacity=4 CommitmentLimit=8`,
    fields: {
      'PCI-X Bridge Status: Split Completion Overrun': '1',
      'Upstream Split Transaction Control: Split Transaction Commitment Limit': '32',
    },
  },
  {
    name: 'a HyperTransport host',
    dwords: { 0x40: 0x20010008, 0x44: 0x11110020, 0x48: 0x80750623, 0x4c: 0x00000002 },
    printed: `Capabilities: [40] HyperTransport: Host or Secondary Interface
		Command: WarmRst+ DblEnd- DevNum=0 ChainSide- HostHide- Slave- <EOCErr- DUL-
		Link Control: CFlE- CST- CFE- <LkFail- Init+ EOC- TXO- <CRCErr=0 IsocEn- LSEn- ExtCTL- 64b-
		Link Config: MLWI=16bit DwFcIn- MLWO=16bit DwFcOut- LWI=16bit DwFcInEn- LWO=16bit DwFcOutEn-
		Revision ID: 1.03
		Link Frequency: 1.0GHz
		Link Error: <Prot- <Ovfl- <EOC- CTLTm-
		Link Frequency Capability: 200MHz+ 300MHz- 400MHz+ 500MHz- 600MHz+ 800MHz+ 1.0GHz+ 1.2GHz- 1.4GHz- 1.6GHz- Vend-
		Feature Capability: IsocFC- LDTSTOP+ CRCTM- ECTLT- 64bA- UIDRD- ExtRS- UCnfE-`,
    fields: {
      'Link Configuration: Link Width In': '16 bits',
      'Link Frequency and Error: Link Frequency': '1.0 GHz',
      'Revision ID: Revision ID': '1.03',
    },
  },
  {
    name: 'an early HyperTransport device',
    dwords: { 0x40: 0x00620008, 0x44: 0x00110020, 0x48: 0x770000d0, 0x4c: 0x00000011 },
    printed: `Capabilities: [40] HyperTransport: Slave or Primary Interface
		Command: BaseUnitID=2 UnitCnt=3 MastHost- DefDir-
		Link Control 0: CFlE- CST- CFE- <LkFail- Init+ EOC- TXO- <CRCErr=0
		Link Config 0: MLWI=16bit MLWO=16bit LWI=8bit LWO=8bit
		Link Control 1: CFlE- CST- CFE- <LkFail+ Init- EOC+ TXO+ <CRCErr=0
		Link Config 1: MLWI=8bit MLWO=8bit LWI=N/C LWO=N/C
		Revision ID: 0.17`,
    fields: { 'Command: Unit Count': '3', 'Link Configuration 1: Link Width Out': 'not connected' },
  },
  {
    name: 'an MSI mapping',
    dwords: { 0x40: 0xa8010008, 0x44: 0xfee00000, 0x48: 0x00000001 },
    printed: `Capabilities: [40] HyperTransport: MSI Mapping Enable+ Fixed-
		Mapping Address Base: 00000001fee00000`,
    fields: { 'MSI Mapping Address: Address': '0x1fee00000' },
  },
  {
    name: 'a virtio doorbell',
    ids: '1af4:1041',
    dwords: {
      0x0: 0x10411af4,
      0x40: 0x02140009,
      0x44: 0x00000002,
      0x48: 0x00006000,
      0x4c: 0x00000800,
      0x50: 0x00000008,
    },
    printed: `Capabilities: [40] Vendor Specific Information: VirtIO: Notify
		BAR=2 offset=00006000 size=00000800 multiplier=00000008`,
    fields: {
      'Configuration Type: Configuration Type': 'notifications',
      'Notify Offset Multiplier: Notify Offset Multiplier': '0x00000008',
    },
  },
  {
    name: 'virtio shared memory',
    ids: '1af4:105a',
    dwords: {
      0x0: 0x105a1af4,
      0x40: 0x08180009,
      0x44: 0x00000102,
      0x48: 0x00001000,
      0x4c: 0x00000000,
      0x50: 0x00000001,
      0x54: 0x00000002,
    },
    printed: `Capabilities: [40] Vendor Specific Information: VirtIO: SharedMemory
		BAR=2 offset=0000000100001000 size=0000000200000000 id=1`,
    fields: {
      'Shared Memory Region: Offset': '0x0000000100001000',
      'Shared Memory Region: Length': '0x0000000200000000',
    },
  },
  {
    name: 'Intel’s feature list',
    ids: '8086:1234',
    dwords: { 0x0: 0x12348086, 0x40: 0x01080009, 0x44: 0x04880000 },
    printed: `Capabilities: [40] Vendor Specific Information: Intel Capabilities v1
		CapA: Peg60Dis- Peg12Dis- Peg11Dis- Peg10Dis- PeLWUDis- DmiWidth=x2
		      EccDis- ForceEccEn- VTdDis+ DmiG2Dis- PegG2Dis- DDRMaxSize=8GB/chan
		      1NDis- CDDis- DDPCDis- X2APICEn- PDCDis- IGDis- CDID=0 CRID=0
		      DDROCCAP- OCEn- DDRWrtVrefEn- DDR3LEn-`,
    fields: { 'CAPID0_A: VT-d Disable': '1', 'CAPID0_A: DMI Width': 'x2' },
  },
  {
    name: 'a debug port',
    dwords: { 0x40: 0x40b0000a },
    printed: `Capabilities: [40] Debug port: BAR=2 offset=00b0`,
    fields: { 'Debug Port: BAR Number': 'BAR 1', 'Debug Port: Offset': '0x00b0' },
  },
  {
    name: 'a SATA index-data pair',
    dwords: { 0x40: 0x00100012, 0x44: 0x00000067 },
    printed: `Capabilities: [40] SATA HBA v1.0 BAR3 Offset=00000006`,
    fields: { 'SATA Capability Register 1: BAR Location': 'BAR 3', 'SATA Capability Register 1: BAR Offset': '0x18' },
  },
  {
    name: 'advanced features',
    dwords: { 0x40: 0x03060013, 0x44: 0x00000100 },
    printed: `Capabilities: [40] PCI Advanced Features
		AFCap: TP+ FLR+
		AFCtrl: FLR-
		AFStatus: TP+`,
    fields: { 'AF Capabilities: FLR Capable': '1', 'AF Status: Transactions Pending': '1' },
  },
  {
    name: 'fixed allocations',
    dwords: {
      0x40: 0x00020014,
      0x44: 0x80ff0002,
      0x48: 0xc0000000,
      0x4c: 0x00000ffc,
      0x50: 0x80000123,
      0x54: 0x00000002,
      0x58: 0x000ffffc,
      0x5c: 0x00000012,
    },
    printed: `Capabilities: [40] Enhanced Allocation (EA): NumEntries=2
		Entry 0: Enable+ Writable- EntrySize=2
			 BAR Equivalent Indicator: BAR 0
			 PrimaryProperties: memory space, non-prefetchable
			 SecondaryProperties: entry unavailable for use, PrimaryProperties should be used
			 Base: c0000000
			 MaxOffset: 00000fff
		Entry 1: Enable+ Writable- EntrySize=3
			 BAR Equivalent Indicator: BAR 2
			 PrimaryProperties: memory space, prefetchable
			 SecondaryProperties: memory space, non-prefetchable
			 Base: 1200000000
			 MaxOffset: 000fffff`,
    fields: {
      'Entry 0 MaxOffset: MaxOffset': '0xfff',
      'Entry 1: BAR Equivalent Indicator': 'BAR 2',
      'Entry 1 Base Upper 32 Bits: Entry 1 Base Upper 32 Bits': '0x00000012',
    },
  },
];

const readBridge = (printed) =>
  functionIn(`00:00.0 0604: 1234:5678\n\tBus: primary=00, secondary=01, subordinate=01, sec-latency=0\n\t${printed}\n`);

describe.each(CASES)('$name', ({ ids, isBridge, dwords, printed, fields }) => {
  it('decodes from bytes', async () => {
    expect(decodedAt(await functionWith(dwords), 0x40).fields).toMatchObject(fields);
  });

  it('decodes from text', async () => {
    const fn = await (isBridge ? readBridge(printed) : readPrinted(printed, dwords, ids));
    expect(fn.facts.unreadLines).toBeUndefined();
    expect(decodedAt(fn, 0x40).fields).toMatchObject(fields);
  });
});

const fieldsOf = async (name) => {
  const { printed, dwords, isBridge } = CASES.find((each) => each.name === name);
  return decodedAt(await (isBridge ? readBridge(printed) : readPrinted(printed, dwords)), 0x40).fields;
};

describe('what lspci leaves out', () => {
  it('leaves the HyperTransport frequencies above 1.2 GHz unknown', async () => {
    expect(await fieldsOf('a HyperTransport host')).toMatchObject({
      'Link Frequency Capability: 1.0 GHz': '1',
      'Link Frequency Capability: vendor-specific': undefined,
    });
  });

  it('leaves the mode of a PCI-X bus unknown', async () => {
    expect(await fieldsOf('a PCI-X bridge')).toHaveProperty(
      ['PCI-X Secondary Status: Secondary Bus Mode and Frequency'],
      undefined,
    );
  });
});

describe('the spellings of pciutils 2.1', () => {
  const pciX = (status) =>
    `Capabilities: [40] PCI-X non-bridge device.\n\t\tCommand: DPERE- ERO+ RBC=2 OST=4\n\t\tStatus: ${status}`;

  it('reads PCI-X codes as codes', async () => {
    const printed = pciX(
      'Bus=161 Dev=3 Func=1 64bit+ 133MHz+ SCD- USC-, DC=simple, DMMRBC=2, DMOST=3, DMCRS=3, RSCEM-',
    );
    expect(decodedAt(await readPrinted(printed, { 0x40: 0x004a0007, 0x44: 0x0dc3a119 }), 0x40).fields).toMatchObject({
      'PCI-X Command: Maximum Outstanding Split Transactions': '8',
      'PCI-X Status: Designed Maximum Outstanding Split Transactions': '4',
      'PCI-X Status: Requester ID': 'a1:03.1',
    });
  });

  it('takes nothing from a PCI-X status of zeros', async () => {
    const printed = pciX('Bus=0 Dev=0 Func=0 64bit- 133MHz- SCD- USC-, DC=simple, DMMRBC=0, DMOST=0, DMCRS=0, RSCEM-');
    expect(decodedAt(await readPrinted(printed, { 0x40: 0x004a0007, 0x44: 0x0dc3a119 }), 0x40).fields).toHaveProperty(
      ['PCI-X Status: 64-bit Device'],
      undefined,
    );
  });

  it('reads an AGP queue depth that is one short', async () => {
    const printed = 'Capabilities: [40] AGP version 2.0\n\t\tStatus: RQ=31 SBA+ 64bit- FW- Rate=x1,x2';
    expect(decodedAt(await readPrinted(printed, { 0x40: 0x00200002, 0x44: 0x1f000203 }), 0x40).fields).toMatchObject({
      'AGP Status: RQ': '32',
      'AGP Status: RATE': '1x, 2x',
    });
  });
});
