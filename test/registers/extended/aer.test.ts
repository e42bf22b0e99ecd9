import { expect, test } from 'vitest';
import { describeTlpHeader } from '../../../src/registers/extended/aer/tlp-header';
import { decodedAt, functionWith, readPrinted } from '../../support/capabilities';

test.each([
  [
    [0x40000001, 0x0300050f, 0xfee00000, 0],
    'memory write, length 1 dword, requester 03:00.0, tag 0x5, address 0xfee00000',
  ],
  [
    [0x20880000, 0x81fa07ff, 0x12, 0x80000041],
    'memory read, length 1,024 dwords, requester 81:1f.2, tag 0x307, address 0x1280000040',
  ],
  [
    [0x04000001, 0x0000010f, 0x02090104, 0],
    'type 0 configuration read, length 1 dword, requester 00:00.0, tag 0x1, target 02:01.1, register 0x104',
  ],
  [
    [0x0a000000, 0x01002004, 0x00080900, 0],
    'completion, requester 00:01.0, tag 0x9, completer 01:00.0, status Unsupported Request',
  ],
  [
    [0x4a004002, 0x01000008, 0x00080900, 0],
    'completion with data, length 2 dwords, requester 00:01.0, tag 0x9, completer 01:00.0, status Successful Completion, poisoned',
  ],
  [[0x34000000, 0x02000010, 0, 0], 'message, requester 02:00.0, tag 0x0, code LTR'],
  [[0x1f000000, 0, 0, 0], 'packet of unknown type 0x1f'],
])('reads the non-flit header %j', (header, words) => {
  expect(describeTlpHeader(header, false)).toBe(words);
});

test.each([
  [
    [0x03000004, 0x03002345, 0xc0001000, 0],
    'memory read, length 4 dwords, requester 03:00.0, tag 0x2345, address 0xc0001000',
  ],
  [
    [0x0a010000, 0x01000009, 0x00080004, 4],
    'completion, requester 00:01.0, tag 0x9, completer 01:00.0, status Completer Abort',
  ],
])('reads the flit-mode header %j', (header, words) => {
  expect(describeTlpHeader(header, true)).toBe(words);
});

const explanationWith = async (dwords) =>
  decodedAt(await functionWith({ 0x100: 0x20001, ...dwords }), 0x100).explanation;
const LOGGED_WRITE = { 0x118: 20, 0x11c: 0x40000001, 0x120: 0x0300050f, 0x124: 0xfee00000 };

test('names the first error and its packet', async () => {
  expect(await explanationWith({ ...LOGGED_WRITE, 0x104: 1 << 20 })).toMatch(
    /was Unsupported Request Error\.\nLogged packet: memory write.*0xfee00000\.$/,
  );
});

test('says that a header may be stale once its error is cleared', async () => {
  expect(await explanationWith(LOGGED_WRITE)).toContain('left over');
});

test('takes the second CESta line of lspci 3.0 for the mask', async () => {
  const printed = `Capabilities: [100] Advanced Error Reporting
    UESta: ACSVoil-
    CESta: RxErr+ BadTLP- BadDLLP- Rollover- Timeout- NonFatalErr-
    CESta: RxErr- BadTLP- BadDLLP- Rollover- Timeout- NonFatalErr+`;
  const fn = await readPrinted(printed, { 0x100: 0x10001, 0x110: 1, 0x114: 0x2000 });
  expect(decodedAt(fn, 0x100).fields['Correctable Error Mask: Advisory Non-Fatal Error']).toBe('1');
});

test('says nothing of an empty log', async () => {
  expect(await explanationWith({})).toBe('');
});
