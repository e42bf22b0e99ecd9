import { expect, test } from 'vitest';
import { decodedAt, readPrinted } from '../../support/capabilities';

// Each text is what that lspci printed for the dwords. A field that is undefined is one that the text leaves open.
const CASES = [
  {
    name: 'Secondary PCI Express',
    release: '3.14.0',
    dwords: { 0x100: 0x10019, 0x104: 0x2, 0x108: 0x8005 },
    printed: `Capabilities: [100 v1] Secondary PCI Express
		LnkCtl3: LnkEquIntrruptEn+ PerformEqu-
		LaneErrStat: LaneErr at lane: 0 2 15`,
    expected: {
      'Link Control 3: Link Equalization Request Interrupt Enable': '1',
      'Lane Error Status: Lane Error Status': undefined,
    },
  },
  {
    name: 'PASID',
    release: '3.14.0',
    dwords: { 0x100: 0x1001b, 0x104: 0x51404 },
    printed: `Capabilities: [100 v1] Process Address Space ID (PASID)
		PASIDCap: Exec- Priv+, Max PASID Width: 14
		PASIDCtl: Enable+ Exec- Priv+`,
    expected: {
      'PASID Capability: Max PASID Width': '20',
      'PASID Capability: Execute Permission Supported': '0',
      'PASID Control: Privileged Mode Enable': '1',
    },
  },
  {
    name: 'DPC',
    release: '3.7.0',
    dwords: { 0x100: 0x1001d, 0x104: 0xa14e3, 0x108: 0x3081f05 },
    printed: `Capabilities: [100 v1] Downstream Port Containment
		DpcCap:	INT Msg #3, RPExt+ PoisonedTLP+ SwTrigger+ RP PIO Log 4, DL_ActiveErr+
		DpcCtl:	Trigger:2 Cmpl- INT+ ErrCor- PoisonedTLP- SwTrigger- DL_ActiveErr-
		DpcSta:	Trigger+ Reason:02 INT- RPBusy- TriggerExt:00 RP PIO ErrPtr:1f
		Source:	0308`,
    expected: {
      'DPC Capability: DPC Interrupt Message Number': '3',
      'DPC Control: DPC Trigger Enable': 'fatal and non-fatal errors',
      'DPC Status: RP PIO First Error Pointer': 'none',
      'DPC Error Source ID: DPC Error Source ID': '03:01.0',
    },
  },
  {
    name: 'DPC',
    release: '3.14.0',
    dwords: { 0x100: 0x1001d, 0x104: 0xa14e3, 0x108: 0x3081f05 },
    printed: `Capabilities: [100 v1] Downstream Port Containment
		DpcCap:	IntMsgNum 3, RPExt+ PoisonedTLP+ SwTrigger+ RP PIO Log 4, DL_ActiveErr+
		DpcCtl:	Trigger:2 Cmpl- INT+ ErrCor- PoisonedTLP- SwTrigger- DL_ActiveErr-
		DpcSta:	Trigger+ Reason:02 INT- RPBusy- TriggerExt:00 RP PIO ErrPtr:1f
		Source:	0308`,
    expected: {
      'DPC Capability: DPC Interrupt Message Number': '3',
      'DPC Control: DPC Trigger Enable': 'fatal and non-fatal errors',
      'DPC Status: RP PIO First Error Pointer': 'none',
      'DPC Error Source ID: DPC Error Source ID': '03:01.0',
    },
  },
  {
    name: 'PTM',
    release: '3.7.0',
    dwords: { 0x100: 0x1001f, 0x104: 0x405, 0x108: 0xff01 },
    printed: `Capabilities: [100 v1] Precision Time Measurement
		PTMCap: Requester:+ Responder:- Root:+
		PTMClockGranularity: 4ns
		PTMControl: Enabled:+ RootSelected:-
		PTMEffectiveGranularity: Greater than 254ns`,
    expected: {
      'PTM Capability: PTM Root Capable': '1',
      'PTM Capability: PTM Responder Capable': '0',
      'PTM Capability: Local Clock Granularity': '4 ns',
      'PTM Control: Effective Granularity': 'Greater than 254 ns',
    },
  },
  {
    name: 'PTM',
    release: '3.14.0',
    dwords: { 0x100: 0x1001f, 0x104: 0x405, 0x108: 0xff01 },
    printed: `Capabilities: [100 v1] Precision Time Measurement
		PTMCap: Requester+ Responder- Root+
		PTMClockGranularity: 4ns
		PTMControl: Enabled+ RootSelected-
		PTMEffectiveGranularity: Greater than 254ns`,
    expected: {
      'PTM Capability: PTM Root Capable': '1',
      'PTM Capability: PTM Responder Capable': '0',
      'PTM Capability: Local Clock Granularity': '4 ns',
      'PTM Control: Effective Granularity': 'Greater than 254 ns',
    },
  },
  {
    name: 'L1 PM Substates',
    release: '3.14.0',
    dwords: { 0x100: 0x1001e, 0x104: 0x3a281f, 0x108: 0x40a33c0a, 0x10c: 0x29 },
    printed: `Capabilities: [100 v1] L1 PM Substates
		L1SubCap: PCI-PM_L1.2+ PCI-PM_L1.1+ ASPM_L1.2+ ASPM_L1.1+ L1_PM_Substates+
			  PortCommonModeRestoreTime=40us PortTPowerOnTime=700us
		L1SubCtl1: PCI-PM_L1.2- PCI-PM_L1.1+ ASPM_L1.2- ASPM_L1.1+
			   T_CommonMode=60us LTR1.2_Threshold=166912ns
		L1SubCtl2: T_PwrOn=50us`,
    expected: {
      'L1 PM Substates Capabilities: Port T_POWER_ON': '700 us',
      'L1 PM Substates Control 1: LTR_L1.2_THRESHOLD': '166912 ns',
      'L1 PM Substates Control 1: Common_Mode_Restore_Time': '60 us',
      'L1 PM Substates Control 2: T_POWER_ON Scale': undefined,
    },
  },
  {
    name: '16 GT/s',
    release: '3.14.0',
    dwords: { 0x100: 0x10026, 0x10c: 0x13 },
    printed: `Capabilities: [100 v1] Physical Layer 16.0 GT/s
		Phy16Sta: EquComplete+ EquPhase1+ EquPhase2- EquPhase3- LinkEquRequest+`,
    expected: {
      '16.0 GT/s Status: Link Equalization Request 16.0 GT/s': '1',
      '16.0 GT/s Status: Equalization 16.0 GT/s Phase 2 Successful': '0',
    },
  },
  {
    name: '32 GT/s',
    release: '3.14.0',
    dwords: { 0x100: 0x1002a, 0x104: 0x501, 0x108: 0x202, 0x10c: 0x1af },
    printed: `Capabilities: [100 v1] Physical Layer 32.0 GT/s
		Phy32Cap: EqualizationBypass+ NoEqualizationNeeded-
			  ModTsMode0+ ModTsMode1- ModTsMode2+
		Phy32Ctl: EqualizationBypassDis- NoEqualizationNeededDis+
			  Modified TS Usage Mode: Alternate Protocol Negotiation
		Phy32Sta: EquComplete+ EquPhase1+ EquPhase2+ EquPhase3+ LinkEquRequest-
			  Received Enhanced Link Behavior Control: No Equalization Needed
			  ModTsRecv+ TxPrecodeOn+ TxPrecodeReq- NoEqualizationNeededRecv-`,
    expected: {
      '32.0 GT/s Control: Modified TS Usage Mode Selected': 'Alternate Protocol Negotiation',
      '32.0 GT/s Status: Received Enhanced Link Behavior Control': 'No Equalization Needed',
      '32.0 GT/s Status: Transmitter Precoding On': '1',
    },
  },
  {
    name: '64 GT/s',
    release: 'development',
    dwords: { 0x100: 0x10031, 0x10c: 0x41 },
    printed: `Capabilities: [100 v1] Physical Layer 64.0 GT/s
		Phy64Sta: EquComplete+ EquPhase1- EquPhase2- EquPhase3- LinkEquRequest-
			  TxPrecodeOn- TxPrecodeReq+ NoEqualizationNeededRecv-`,
    expected: {
      '64.0 GT/s Status: Transmitter Precode Request': '1',
      '64.0 GT/s Status: Transmitter Precoding On': '0',
    },
  },
  {
    name: 'lane margining',
    release: '3.14.0',
    dwords: { 0x100: 0x10027, 0x104: 0x20001 },
    printed: `Capabilities: [100 v1] Lane Margining at the Receiver
		PortCap: Uses Driver+
		PortSta: MargReady- MargSoftReady+`,
    expected: { 'Margining Port Status: Margining Ready': '0', 'Margining Port Status: Margining Software Ready': '1' },
  },
  {
    name: 'Device 3',
    release: 'development',
    dwords: { 0x100: 0x1002f, 0x104: 0x32a, 0x108: 0x178, 0x10c: 0x1b },
    printed: `Capabilities: [100 v1] Device 3
		DevCap3: DMWr Request Routing-, 14-Bit Tag Completer+, 14-Bit Tag Requester-
			 L0p+, Port L0p Exit Latency: 2us to less than 4us, Retimer L0p Exit Latency: 32us-64us
			 UIO Mem RdWr Completer-, UIO Mem RdWr Requester-
		DevCtl3: DMWr Requester-, DMWr Egress Blocking-, 14-Bit Tag Requester-
			 L0p+, Target Link Width: Dynamic
			 UIO Mem RdWr Requester-, UIO Request 256B Boundary-
		DevSta3: Initial Link Width: x8, Segment Captured+, Remote L0p+`,
    expected: {
      'Device Capabilities 3: Retimer L0p Exit Latency': '32 us-64 us',
      'Device Control 3: Target Link Width': 'Dynamic',
      'Device Control 3: UIO Request 256B Boundary Disable': '1',
      'Device Status 3: Initial Link Width': 'x8',
    },
  },
  {
    name: 'flit logging',
    release: 'development',
    dwords: {
      0x100: 0x10032,
      0x104: 0x12348009,
      0x10c: 0x7040201,
      0x110: 0x5,
      0x114: 0x3e8,
      0x118: 0x2,
      0x11c: 0x90003,
    },
    printed: `Capabilities: [100 v1] Flit Logging
		Log1:      Valid+, Link Width: x16
			   More entries- Unrecognized flit- FEC uncorrectable+
			   SyndParityGrp0: 34, SyndCheckGrp0: 12
		Log2:      SyndParityGrp1: 00, SyndCheckGrp1: 00
			   SyndParityGrp2: 00, SyndCheckGrp2: 00
		CntCtl:    Flit Error Counter En+ Flit Error Counter Interrupt En-
			   Events to count: 0, Trigger Event on Error Count: 20
		CntSts:    Link Width when Error Counter Started x16
			   Interrupt Generated based on Trigger Event Count+, FlitErr: 7
		MeasCtl:   En+ Granularity: even
		MeasSts1:  Flit Counter: 1000
		MeasSts2:  Invalid Flit Counter: 2
		MeasSts3:  Lane0:      3, Lane1:      9
		MeasSts4:  Lane2:      0, Lane3:      0
		MeasSts5:  Lane4:      0, Lane5:      0
		MeasSts6:  Lane6:      0, Lane7:      0
		MeasSts7:  Lane8:      0, Lane9:      0
		MeasSts8:  Lane10:     0, Lane11:     0
		MeasSts9:  Lane12:     0, Lane13:     0
		MeasSts10: Lane14:     0, Lane15:     0`,
    expected: {
      'Flit Error Log 1: Flit Error Link Width': 'x16',
      'Flit Error Counter Status: Interrupt Generated based on Trigger Event Count': undefined,
      'FBER Measurement Status 3: Lane 1 Correctable Counter': '9',
    },
  },
];

test.each(CASES)('reads $name as lspci $release prints it', async ({ printed, dwords, expected }) => {
  const fn = await readPrinted(printed, dwords);
  const { fields } = decodedAt(fn, 0x100);
  for (const [name, text] of Object.entries(expected)) expect(fields[name], name).toBe(text);
});

test('a list of lane errors fixes lanes 0 to 15 only', async () => {
  const fn = await readPrinted(CASES[0].printed, CASES[0].dwords);
  expect(fn.config.read(0x108, 4)).toEqual({ value: 0x8005, known: 0xffff });
});

test.each([
  ['PCI-PM_L1.2- PCI-PM_L1.1+ ASPM_L1.2- ASPM_L1.1- L1_PM_Substates+', 0x02, undefined],
  ['PCI-PM_L1.2- PCI-PM_L1.1- ASPM_L1.2- ASPM_L1.1+ L1_PM_Substates+', 0x18, '1'],
  ['PCI-PM_L1.2- PCI-PM_L1.1- ASPM_L1.2- ASPM_L1.1- L1_PM_Substates-', 0x00, '0'],
])('allows for the misprint of lspci 3.6 in "%s"', async (flags, capabilities, expected) => {
  const fn = await readPrinted(`Capabilities: [100 v1] L1 PM Substates\n\t\tL1SubCap: ${flags}`, {
    0x100: 0x1001e,
    0x104: capabilities,
  });
  expect(decodedAt(fn, 0x100).fields['L1 PM Substates Capabilities: L1 PM Substates Supported']).toBe(expected);
});
