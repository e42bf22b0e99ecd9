import { expect, test } from 'vitest';
import { decodedAt, functionWith } from '../../support/capabilities';

// The dword at 0x4c makes the link two lanes wide. A field that is undefined is one that the layout must leave out.
const CASES = [
  {
    name: 'Secondary PCI Express',
    dwords: { 0x4c: 0x23, 0x100: 0x10019, 0x104: 0x600, 0x108: 0x10002, 0x10c: 0x27040000, 0x110: 0x11 },
    expected: {
      'Link Control 3: Enable Lower SKP OS Generation Vector': '2.5 GT/s, 5 GT/s',
      'Lane Error Status: Lane Error Status': '1, 16',
      'Lane 1 Equalization Control: Upstream Port 8.0 GT/s Transmitter Preset': 'P7',
      'Lane 1 Equalization Control: Upstream Port 8.0 GT/s Receiver Preset Hint': '-8 dB',
      'Lane 2 Equalization Control: Upstream Port 8.0 GT/s Transmitter Preset': undefined,
    },
  },
  {
    name: 'protocol multiplexing',
    dwords: { 0x100: 0x1001a, 0x104: 0x401, 0x108: 0x100, 0x10c: 0x20000, 0x110: 0x10b50002 },
    expected: {
      'PMUX Capability: PMUX Supported Link Speeds': '8 GT/s',
      'PMUX Control, Channel 1: PMUX Channel 1 Assignment': 'entry 1',
      'PMUX Status, Channel 2: PMUX Channel 2 Disabled: Link Width': '1',
      'PMUX Protocol Array Entry 1: Authority ID': '0x10b5',
      'PMUX Protocol Array Entry 2: Authority ID': undefined,
    },
  },
  {
    name: 'LN requester',
    dwords: { 0x100: 0x1001c, 0x104: 0x3030502 },
    expected: { 'LNR Capability: LNR Registration Max': '32', 'LNR Control: LNR CLS': '128 bytes' },
  },
  {
    name: 'DPC on a root port',
    dwords: { 0x100: 0x1001d, 0x104: 0x520, 0x108: 0x1207, 0x10c: 0x40000, 0x120: 0x20000001 },
    expected: {
      'DPC Status: RP PIO First Error Pointer': 'Mem CTO',
      'RP PIO Status: Mem CTO': '1',
      'RP PIO Header Log 1: RP PIO Header Log 1': '0x20000001',
      'RP PIO ImpSpec Log: RP PIO ImpSpec Log': '0x00000000',
      'RP PIO TLP Prefix Log 1: RP PIO TLP Prefix Log 1': undefined,
    },
  },
  {
    name: 'DPC on a switch port',
    dwords: { 0x100: 0x1001d, 0x104: 0x80 },
    expected: { 'DPC Capability: DPC Software Triggering Supported': '1', 'RP PIO Status: Mem CTO': undefined },
  },
  {
    name: 'M-PCIe',
    dwords: { 0x100: 0x10020, 0x104: 0x3110003, 0x108: 0x2, 0x10c: 0x2010002 },
    expected: {
      'M-PCIe Capabilities: Maximum TX LANE Width Capability': 'x1, x12',
      'M-PCIe Status: M-PCIe Current Link Speed Status': 'HS-G2',
      'M-PCIe Status: RX LANE Width Status': 'x2',
    },
  },
  {
    name: 'FRS queueing',
    dwords: { 0x100: 0x10021, 0x104: 0x10, 0x108: 0x1, 0x10c: 0x230209 },
    expected: {
      'FRS Message Queue: FRS Message Queue Function ID': '02:01.1',
      'FRS Message Queue: FRS Message Queue Reason': 'FLR completed',
      'FRS Message Queue: FRS Message Queue Depth': '2',
    },
  },
  {
    name: 'readiness time',
    dwords: { 0x100: 0x10022, 0x104: 0x80000a1e, 0x108: 0x40a000 },
    expected: {
      'Readiness Time Reporting 1: Reset Time': '1006632960 ns',
      'Readiness Time Reporting 2: D3hot to D0 Time': '10240 ns',
    },
  },
  {
    name: 'data link feature',
    dwords: { 0x100: 0x10025, 0x104: 0x80000000, 0x108: 0x80000001 },
    expected: {
      'Data Link Feature Capabilities: Local Scaled Flow Control Supported': '0',
      'Data Link Feature Status: Remote Scaled Flow Control Supported': '1',
    },
  },
  {
    name: '16 GT/s',
    dwords: { 0x4c: 0x23, 0x100: 0x10026, 0x114: 0x2, 0x120: 0x7400 },
    expected: {
      '16.0 GT/s First Retimer Data Parity Mismatch Status: 16.0 GT/s First Retimer Data Parity Mismatch Status': '1',
      '16.0 GT/s Lane 1 Equalization Control: Downstream Port 16.0 GT/s Transmitter Preset': 'P4',
    },
  },
  {
    name: '32 GT/s',
    dwords: { 0x100: 0x1002a, 0x110: 0x1e980002 },
    expected: { 'Received Modified TS Data 1: Received Modified TS Vendor ID': '0x1e98' },
  },
  {
    name: '64 GT/s',
    dwords: { 0x4c: 0x23, 0x100: 0x10031, 0x110: 0x5000 },
    expected: { '64.0 GT/s Lane 1 Equalization Control: Upstream Port 64.0 GT/s Transmitter Preset': 'Q5' },
  },
  {
    name: 'lane margining',
    dwords: { 0x4c: 0x23, 0x100: 0x10027, 0x10c: 0x51e9c38 },
    expected: {
      'Lane 1 Margining Control: Margin Type': 'no command',
      'Lane 1 Margining Status: Receiver Number Status': 'Rx(F), the upstream port',
    },
  },
  {
    name: 'hierarchy id',
    dwords: { 0x100: 0x10028, 0x104: 0x8, 0x108: 0x20004 },
    expected: { 'Hierarchy ID Status: Message Requester ID': '00:01.0', 'Hierarchy ID Data: Hierarchy ID': '0x0002' },
  },
  {
    name: 'NPEM',
    dwords: { 0x100: 0x10029, 0x104: 0x801, 0x108: 0x9, 0x10c: 0x1 },
    expected: {
      'NPEM Capability: NPEM Disabled Capable': '1',
      'NPEM Control: NPEM Locate Control': '1',
      'NPEM Control: NPEM Fail Control': '0',
    },
  },
  {
    name: 'alternate protocol',
    dwords: { 0x100: 0x1002b, 0x104: 0x102, 0x108: 0x1, 0x10c: 0x1e980002, 0x114: 0x3 },
    expected: {
      'Alternate Protocol Capabilities: Alternate Protocol Count': '2',
      'Alternate Protocol Data 1: Alternate Protocol Vendor ID': '0x1e98',
    },
  },
  {
    name: 'SFI',
    dwords: { 0x100: 0x1002c, 0x104: 0x20001, 0x108: 0x1 },
    expected: { 'SFI Control: SFI DLL State Mask': '1', 'SFI Status: SFI PD State': '1' },
  },
];

test.each(CASES)('decodes $name', async ({ dwords, expected }) => {
  const fn = await functionWith(dwords);
  const { fields } = decodedAt(fn, 0x100);
  for (const [name, text] of Object.entries(expected)) expect(fields[name], name).toBe(text);
});

test.each([
  [0x03080005, /because of a fatal error message from 03:01\.0\./],
  [0x03080001, /because of an uncorrectable error in the port\./],
  [0x27, /because of software\./],
  [0x67, /link down\. /],
  [0x03080004, /^$/],
])('explains DPC status %i', async (status, sentence) => {
  const fn = await functionWith({ 0x100: 0x1001d, 0x108: status });
  expect(decodedAt(fn, 0x100).explanation).toMatch(sentence);
});

test('describes the request in the RP PIO log only while its error is pending', async () => {
  const dwords = {
    0x100: 0x1001d,
    0x104: 0x420,
    0x108: 0x1200,
    0x120: 0x00000001,
    0x124: 0x0008000f,
    0x128: 0xfe000000,
  };
  expect(decodedAt(await functionWith(dwords), 0x100).explanation).toBe('');
  expect(decodedAt(await functionWith({ ...dwords, 0x10c: 0x40000 }), 0x100).explanation).toMatch(
    /Mem CTO[^]*memory read.*00:01\.0.*0xfe000000/,
  );
});
