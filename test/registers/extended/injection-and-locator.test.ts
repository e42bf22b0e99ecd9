import { expect, test } from 'vitest';
import { decodedAt, functionWith, readPrinted } from '../../support/capabilities';

const INJECTION = {
  0x100: 0x10034,
  0x108: 0xc0a30103,
  0x10c: 0x5a0fc,
  0x110: 0x9,
  0x114: 0x20420a1b,
  0x118: 0x30005,
  0x11c: 0x80000e4,
  0x120: 0x30001,
};
const PRINTED_INJECTION = `Capabilities: [100 v1] Flit Error Injection
		FlitEiCtl1:   En+ Tx+ Rx- 2.5GT/s- 5.0GT/s- 8.0GT/s+ 16.0GT/s- 32.0GT/s- 64.0GT/s-
			      Number of errors: 3, Spacing between errors: 5, Flit Type: only payload
		FlitEiCtl2:   Consecutive: Unknown (4), Type: uncorrectable, Offset: 7, Magnitude: 90
		FlitEiSts:    Tx: started, Rx: completed
		FlitEiOsCtl1: En+ Tx+ Rx- TS0- TS1+ TS2- SKP- EIEOS- EIOS-
			      SDS+ Poll- Conf- L0- NoEq- Eq01- Eq2- Eq3+
		FlitEiOsCtl2: Bytes: 0005, Lanes: 0003
		FlitEiOsTx:   TS0: not started, TS1: started, TS2: completed
			      SKP: error, EIEOS: not started, EIOS: not started
			      SDS: not started, Polling: not started, Configuration: not started
			      L0: not started, non-EQ recovery: not started, Eq01: not started
			      Eq2: not started, Eq3: completed
		FlitEiOsRx:   TS0: started, TS1: not started, TS2: not started
			      SKP: not started, EIEOS: not started, EIOS: not started
			      SDS: not started, Polling: not started, Configuration: error
			      L0: not started, non-EQ recovery: not started, Eq01: not started
			      Eq2: not started, Eq3: not started`;

const LOCATOR = { 0x100: 0x10036, 0x104: 0x20, 0x108: 0x30102, 0x10c: 0x1, 0x110: 0x704, 0x118: 0x1ff00 };
const PRINTED_LOCATOR = `Capabilities: [100 v1] MMIO Register Block Locator
		Locator0: BIR: BAR2, ID: MCAP, offset: 0000000100030000
		Locator1: BIR: BAR4, ID: Reserved (7), offset: 0000000000000000
		Locator2: BIR: BAR0, ID: MDVS, offset: 0000000000010000`;

test('decodes the flit type that lspci misprints', async () => {
  expect(decodedAt(await functionWith(INJECTION), 0x100).fields).toMatchObject({
    'Flit Error Injection Control 1: Injection on Flit Type': 'payload, then one sequence number again',
    'Flit Error Injection Control 1: Number of Errors Injected': '3',
    'Ordered Set Error Injection Control 2: Error Injection Bytes': '0, 2',
  });
});

test('reads error injection from the text of an lspci later than 3.14, and trusts none of its rates', async () => {
  const fn = await readPrinted(PRINTED_INJECTION, INJECTION);
  expect(fn.config.read(0x108, 4).known >>> 0).toBe(0x7fff0007);
  expect(fn.config.read(0x11c, 4).known).toBe(0x0fffffff);
});

test('finds the same register blocks in bytes and in the text of an lspci later than 3.14', async () => {
  for (const fn of [await functionWith(LOCATOR), await readPrinted(PRINTED_LOCATOR, LOCATOR)]) {
    const { fields } = decodedAt(fn, 0x100);
    expect(fields).toMatchObject({
      'MRBL Locator 0: Register BIR': '2',
      'MRBL Locator 0: Register Block Offset': '0x100030000',
      'MRBL Locator 2: Register Block ID': 'MDVS',
    });
    expect(fields).not.toHaveProperty(['MRBL Locator 3: Register BIR']);
  }
});
