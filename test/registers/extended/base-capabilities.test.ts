import { describe, expect, test } from 'vitest';
import { decodedAt, functionWith, readPrinted } from '../../support/capabilities';

/** A root port's dwords, with one capability at 0x100. */
const dwordsOf = (id, body) => ({
  0x40: 0x00420010,
  0x100: 0x20000 | id,
  ...Object.fromEntries(body.map((dword, index) => [0x104 + 4 * index, dword])),
});
/** The lines around the capability show that none of its own is missing. */
const fieldsFrom = async (printed, id, body) =>
  decodedAt(
    await readPrinted(`Control: I/O-\n\t${printed}\n\tKernel driver in use: pcieport`, dwordsOf(id, body)),
    0x100,
  ).fields;

const PRINTED = [
  {
    name: 'AER of a root port',
    id: 0x01,
    body: [
      0x100000, 0x400000, 0x62030, 0x2001, 0x2000, 0xb4, 0x40000001, 0x300050f, 0xfee00000, 0, 7, 0x8000024, 0x3000000,
    ],
    printed: `Capabilities: [100 v2] Advanced Error Reporting
		UESta:	DLP- SDES- TLP- FCP- CmpltTO- CmpltAbrt- UnxCmplt- RxOF- MalfTLP-
			ECRC- UnsupReq+ ACSViol- UncorrIntErr- BlockedTLP- AtomicOpBlocked- TLPBlockedErr-
			PoisonTLPBlocked- DMWrReqBlocked- IDECheck- MisIDETLP- PCRC_CHECK- TLPXlatBlocked-
		UEMsk:	DLP- SDES- TLP- FCP- CmpltTO- CmpltAbrt- UnxCmplt- RxOF- MalfTLP-
			ECRC- UnsupReq- ACSViol- UncorrIntErr+ BlockedTLP- AtomicOpBlocked- TLPBlockedErr-
			PoisonTLPBlocked- DMWrReqBlocked- IDECheck- MisIDETLP- PCRC_CHECK- TLPXlatBlocked-
		UESvrt:	DLP+ SDES+ TLP- FCP+ CmpltTO- CmpltAbrt- UnxCmplt- RxOF+ MalfTLP+
			ECRC- UnsupReq- ACSViol- UncorrIntErr- BlockedTLP- AtomicOpBlocked- TLPBlockedErr-
			PoisonTLPBlocked- DMWrReqBlocked- IDECheck- MisIDETLP- PCRC_CHECK- TLPXlatBlocked-
		CESta:	RxErr+ BadTLP- BadDLLP- Rollover- Timeout- AdvNonFatalErr+ CorrIntErr- HeaderOF-
		CEMsk:	RxErr- BadTLP- BadDLLP- Rollover- Timeout- AdvNonFatalErr+ CorrIntErr- HeaderOF-
		AERCap:	First Error Pointer: 14, ECRCGenCap+ ECRCGenEn- ECRCChkCap+ ECRCChkEn-
			MultHdrRecCap- MultHdrRecEn- TLPPfxPres- HdrLogCap-
		HeaderLog: 40000001 0300050f fee00000 00000000
		RootCmd: CERptEn+ NFERptEn+ FERptEn+
		RootSta: CERcvd- MultCERcvd- UERcvd+ MultUERcvd-
			 FirstFatal- NonFatalMsg+ FatalMsg- IntMsgNum 1
		ErrorSrc: ERR_COR: 0000 ERR_FATAL/NONFATAL: 0300`,
    fields: {
      'Uncorrectable Error Status: Unsupported Request Error': '1',
      'Uncorrectable Error Mask: Uncorrectable Internal Error': '1',
      'Correctable Error Status: Receiver Error': '1',
      'Advanced Error Capabilities and Control: First Error Pointer': '20',
      'Root Error Status: Advanced Error Interrupt Message Number': '1',
      'Error Source Identification: ERR_FATAL/NONFATAL Source Identification': '03:00.0',
    },
  },
  {
    name: 'AER in its old spellings',
    id: 0x01,
    body: [
      0x100000, 0x400000, 0x62030, 0x2001, 0x2000, 0xb4, 0x40000001, 0x300050f, 0xfee00000, 0, 7, 0x8000024, 0x3000000,
    ],
    printed: `Capabilities: [100 v2] Advanced Error Reporting
		UESta:	DLP- SDES- TLP- FCP- CmpltTO- CmpltAbrt- UnxCmplt- RxOF- MalfTLP- ECRC- UnsupReq+ ACSViol-
		UEMsk:	DLP- SDES- TLP- FCP- CmpltTO- CmpltAbrt- UnxCmplt- RxOF- MalfTLP- ECRC- UnsupReq- ACSViol-
		UESvrt:	DLP+ SDES+ TLP- FCP+ CmpltTO- CmpltAbrt- UnxCmplt- RxOF+ MalfTLP+ ECRC- UnsupReq- ACSViol-
		CESta:	RxErr+ BadTLP- BadDLLP- Rollover- Timeout- NonFatalErr+
		CEMsk:	RxErr- BadTLP- BadDLLP- Rollover- Timeout- NonFatalErr+
		AERCap:	First Error Pointer: 14, GenCap+ CGenEn- ChkCap+ ChkEn-`,
    fields: {
      'Correctable Error Status: Advisory Non-Fatal Error': '1',
      'Advanced Error Capabilities and Control: ECRC Check Capable': '1',
      'Advanced Error Capabilities and Control: ECRC Generation Enable': '0',
    },
  },
  {
    name: 'two virtual channels',
    id: 0x02,
    body: [0x801, 0x3000003, 2, 0x4070005, 0x8004007f, 0, 1, 0x81000080, 0x20000],
    printed: `Capabilities: [100 v2] Virtual Channel
		Caps:	LPEVC=0 RefClk=100ns PATEntryBits=4
		Arb:	Fixed+ WRR32+ WRR64- WRR128-
		Ctrl:	ArbSelect=WRR32
		Status:	InProgress-
		Port Arbitration Table [130] <?>
		VC0:	Caps:	PATOffset=04 MaxTimeSlots=8 RejSnoopTrans-
			Arb:	Fixed+ WRR32- WRR64+ WRR128- TWRR128- WRR256-
			Ctrl:	Enable+ ID=0 ArbSelect=WRR64 TC/VC=7f
			Status:	NegoPending- InProgress-
			Port Arbitration Table <?>
		VC1:	Caps:	PATOffset=00 MaxTimeSlots=1 RejSnoopTrans-
			Arb:	Fixed+ WRR32- WRR64- WRR128- TWRR128- WRR256-
			Ctrl:	Enable+ ID=1 ArbSelect=Fixed TC/VC=80
			Status:	NegoPending+ InProgress-`,
    fields: {
      'Port VC Capability 1: Extended VC Count': '1',
      'Port VC Capability 1: Port Arbitration Table Entry Size': '4',
      'Port VC Capability 2: VC Arbitration Table Offset': '0x30',
      'Port VC Control: VC Arbitration Select': 'weighted round robin, 32 phases',
      'VC0 Resource Control: Port Arbitration Select': 'weighted round robin, 64 phases',
      'VC1 Resource Control: TC/VC Map': 'TC7',
      'VC1 Resource Control: VC ID': '1',
    },
  },
  {
    name: 'a serial number',
    id: 0x03,
    body: [0x44556677, 0x112233],
    printed: `Capabilities: [100 v2] Device Serial Number 00-11-22-33-44-55-66-77`,
    fields: { 'Serial Number: Serial Number': '00-11-22-33-44-55-66-77' },
  },
  {
    name: 'root complex links',
    id: 0x05,
    body: [0x2010200, 0, 0, 0x10001, 0, 0xfed19000, 0, 0x3010003, 0, 0xd8000, 0],
    printed: `Capabilities: [100 v2] Root Complex Link
		Desc:	PortNumber=02 ComponentID=01 EltType=Config
		Link0:	Desc:	TargetPort=00 TargetComponent=01 AssocRCRB- LinkType=MemMapped LinkValid+
			Addr:	00000000fed19000
		Link1:	Desc:	TargetPort=03 TargetComponent=01 AssocRCRB- LinkType=Config LinkValid+
			Addr:	00:1b.0  CfgSpace=00000000000d8000`,
    fields: {
      'Element Self Description: Number of Link Entries': '2',
      'Element Self Description: Port Number': '0x02',
      'Link 0 Address: Link 0 Address': '0x00000000fed19000',
      'Link 1 Description: Link Type': 'configuration',
      'Link 1 Address: Link 1 Address': '0x00000000000d8000',
    },
  },
  {
    name: 'an event collector',
    id: 0x07,
    body: [0x702, 0x90400],
    printed: `Capabilities: [100 v2] Root Complex Event Collector Endpoint Association
		RCiEPBitmap: RCiEP at Device(s): 1, 8-10
		AssociatedBusNumbers: 04-09`,
    fields: {
      'Association Bitmap for RCiEPs: Association Bitmap for RCiEPs': '01, 08, 09, 0a',
      'RCEC Associated Bus Numbers: Associated Buses': '04 to 09',
    },
  },
  {
    name: 'a vendor’s structure',
    id: 0x0b,
    body: [0x2410002],
    printed: `Capabilities: [100 v2] Vendor Specific Information: ID=0002 Rev=1 Len=024 <?>`,
    fields: { 'Vendor-Specific Header: VSEC ID': '0x0002', 'Vendor-Specific Header: VSEC Length': '36' },
  },
  {
    name: 'ACS',
    id: 0x0d,
    body: [0x1d005f],
    printed: `Capabilities: [100 v2] Access Control Services
		ACSCap:	SrcValid+ TransBlk+ ReqRedir+ CmpltRedir+ UpstreamFwd+ EgressCtrl- DirectTrans+
		ACSCtl:	SrcValid+ TransBlk- ReqRedir+ CmpltRedir+ UpstreamFwd+ EgressCtrl- DirectTrans-`,
    fields: {
      'ACS Capability: ACS Translation Blocking': '1',
      'ACS Control: ACS Translation Blocking Enable': '0',
      'ACS Control: ACS P2P Request Redirect Enable': '1',
    },
  },
  {
    name: 'ARI',
    id: 0x0e,
    body: [0x321101],
    printed: `Capabilities: [100 v2] Alternative Routing-ID Interpretation (ARI)
		ARICap:	MFVC+ ACS-, Next Function: 17
		ARICtl:	MFVC- ACS+, Function Group: 3`,
    fields: { 'ARI Capability: Next Function Number': '17', 'ARI Control: Function Group': '3' },
  },
  {
    name: 'ATS',
    id: 0x0f,
    body: [0x80010000],
    printed: `Capabilities: [100 v2] Address Translation Service (ATS)
		ATSCap:	Invalidate Queue Depth: 00
		ATSCtl:	Enable+, Smallest Translation Unit: 01`,
    fields: { 'ATS Capability: Invalidate Queue Depth': '32', 'ATS Control: Smallest Translation Unit': '8 KiB' },
  },
  {
    name: 'multicast',
    id: 0x12,
    body: [0x8003803f, 0xc000000c, 1, 5, 0, 0, 0, 0, 0, 0xd0000010, 0],
    printed: `Capabilities: [100 v2] Multicast
		McastCap: MaxGroups 64, ECRCRegen+
		McastCtl: NumGroups 4, Enable+
		McastBAR: IndexPos 12, BaseAddr 00000001c0000000
		McastReceiveVec:      0000000000000005
		McastBlockAllVec:     0000000000000000
		McastBlockUntransVec: 0000000000000000
		McastOverlayBAR: OverlaySize 16 (65536 bytes), BaseAddr 00000000d0000000`,
    fields: {
      'Multicast Capability: MC_Max_Group': '64',
      'MC_Base_Address: MC_Base_Address': '0x1c0000000',
      'MC_Receive: MC_Receive': '0, 2',
      'MC_Overlay_BAR: MC_Overlay_Size': '64 KiB',
    },
  },
  {
    name: 'PRI',
    id: 0x13,
    body: [0x81000000, 0x200, 0x20],
    printed: `Capabilities: [100 v2] Page Request Interface (PRI)
		PRICtl: Enable- Reset-
		PRISta: RF- UPRGI- Stopped+ PASID+
		Page Request Capacity: 00000200, Page Request Allocation: 00000020`,
    fields: {
      'Page Request Status: Stopped': '1',
      'Outstanding Page Request Capacity: Outstanding Page Request Capacity': '512',
    },
  },
  {
    name: 'resizable BARs',
    id: 0x15,
    body: [0x7000, 0x840, 0x60, 0x10102],
    printed: `Capabilities: [100 v2] Physical Resizable BAR
		BAR 0: current size: 256MB, supported: 256MB 512MB 1GB
		BAR 2: current size: 2MB, supported: 2MB 4MB 256TB`,
    fields: {
      'Resizable BAR Control 0: Number of Resizable BARs': '2',
      'Resizable BAR Capability 0: Supported Sizes': '256 MiB, 512 MiB, 1 GiB',
      'Resizable BAR Control 1: BAR Index': '2',
      'Resizable BAR Control 1: BAR Size': '2 MiB',
      'Resizable BAR Control 1: Supported Large Sizes': '256 TiB',
    },
  },
  {
    name: 'TPH',
    id: 0x17,
    body: [0x70205],
    printed: `Capabilities: [100 v2] Transaction Processing Hints
		Device specific mode supported
		Steering table in TPH capability structure`,
    fields: {
      'TPH Requester Capability: Interrupt Vector Mode Supported': '0',
      'TPH Requester Capability: Device Specific Mode Supported': '1',
      'TPH Requester Capability: ST Table Location': 'in this capability',
    },
  },
  {
    name: 'LTR',
    id: 0x18,
    body: [0x650846],
    printed: `Capabilities: [100 v2] Latency Tolerance Reporting
		Max snoop latency: 71680ns
		Max no snoop latency: 101ns`,
    fields: {
      'Max Snoop Latency: Max Snoop Latency': '71680 ns',
      'Max No-Snoop Latency: Max No-Snoop Latency': '101 ns',
    },
  },
];

describe.each(PRINTED)('$name', ({ id, body, printed, fields }) => {
  test('decodes from bytes', async () => {
    expect(decodedAt(await functionWith(dwordsOf(id, body)), 0x100).fields).toMatchObject(fields);
  });
  test('decodes from text', async () => {
    expect(await fieldsFrom(printed, id, body)).toMatchObject(fields);
  });
});

test.each([
  [
    'power budgeting',
    0x04,
    [0, 0x7817d, 1],
    { 'Data: Power': '12.5 W', 'Data: Type': 'maximum', 'Data: Power Rail': '3.3 V' },
  ],
  [
    'an internal link',
    0x06,
    [0xc42, 0x410002],
    {
      'Root Complex Link Capabilities: Max Link Speed': '5 GT/s',
      'Root Complex Link Status: Negotiated Link Width': 'x4',
    },
  ],
  [
    'multi-function channels',
    0x08,
    [0, 0, 0, 3, 0x800200ff],
    { 'VC0 Resource Control: Function Arbitration Select': 'weighted round robin, 32 phases' },
  ],
  ['an RCRB header', 0x0a, [0x56781234, 1], { 'Device ID: Device ID': '0x5678' }],
  ['an egress vector', 0x0d, [0x2820, 0, 2], { 'Egress Control Vector 1: Egress Control Vector 1': '33' }],
  [
    'dynamic power',
    0x16,
    [0x1001, 0, 1, 0x0a19],
    {
      'DPA Capability: Power Allocation Scale': '1 W',
      'Substate 1 Power Allocation: Substate 1 Power Allocation': '10',
    },
  ],
  ['steering tags', 0x17, [0x10201, 0, 0x00070000], { 'ST Table Entry 1: ST Lower': '0x07' }],
])('decodes %s, which lspci leaves out', async (_, id, body, fields) => {
  expect(decodedAt(await functionWith(dwordsOf(id, body)), 0x100).fields).toMatchObject(fields);
});

test.each([
  [
    'a latency that two scales can give',
    0x18,
    [0x1003],
    'Latency Tolerance Reporting\n\t\tMax snoop latency: 3145728ns',
    'Max Snoop Latency: Max Snoop Latency Scale',
  ],
  [
    'a run of devices whose end is left out',
    0x07,
    [0xc0000000],
    'Root Complex Event Collector Endpoint Association\n\t\tRCiEPBitmap: RCiEP at Device(s): 30',
    'Association Bitmap for RCiEPs: Association Bitmap for RCiEPs',
  ],
])('does not guess at %s', async (_, id, body, text, name) => {
  expect(await fieldsFrom(`Capabilities: [100 v2] ${text}`, id, body)).toHaveProperty([name], undefined);
});
