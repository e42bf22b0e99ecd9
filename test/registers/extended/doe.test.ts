import { describe, expect, test } from 'vitest';
import { decodedAt, functionWith, readPrinted } from '../../support/capabilities';

const CASES = [
  {
    title: '3.9',
    dwords: { 0x100: 0x0001002e, 0x104: 0x00000035, 0x108: 0x00000002, 0x10c: 0x80000001 },
    printed: `
	Capabilities: [100 v1] Data Object Exchange
		DOECap: IntSup+
			Interrupt Message Number 01a
		DOECtl: IntEn+
		DOESta: Busy+ IntSta- Error+ ObjectReady+`,
    fields: {
      'DOE Capabilities: DOE Interrupt Message Number': '26',
      'DOE Control: DOE Interrupt Enable': '1',
      'DOE Status: DOE Busy': '1',
      'DOE Status: Data Object Ready': '1',
    },
  },
  {
    title: '3.14',
    dwords: { 0x100: 0x0001002e, 0x104: 0x00000035, 0x108: 0x00000002, 0x10c: 0x80000001 },
    printed: `
	Capabilities: [100 v1] Data Object Exchange
		DOECap: IntSup+
			IntMsgNum 26
		DOECtl: IntEn+
		DOESta: Busy+ IntSta- Error- ObjectReady+`,
    fields: {
      'DOE Capabilities: DOE Interrupt Message Number': '26',
      'DOE Control: DOE Interrupt Enable': '1',
      'DOE Status: DOE Busy': '1',
      'DOE Status: Data Object Ready': '1',
      'DOE Status: DOE Error': '0',
    },
  },
];

describe.each(CASES)('$title', ({ dwords, printed, fields }) => {
  test('decodes from bytes and from text', async () => {
    for (const fn of [await functionWith(dwords), await readPrinted(printed, dwords)])
      expect(decodedAt(fn, 0x100).fields).toMatchObject(fields);
  });
});

test('the Error flag of an old lspci, which repeats Busy, stays unknown', async () => {
  const [{ printed, dwords }] = CASES;
  expect(decodedAt(await readPrinted(printed, dwords), 0x100).fields).toHaveProperty(
    ['DOE Status: DOE Error'],
    undefined,
  );
});
