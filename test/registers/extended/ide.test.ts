import { describe, expect, test } from 'vitest';
import { decodedAt, functionWith, readPrinted } from '../../support/capabilities';

const CASES = [
  {
    title: 'one link stream and two selective streams',
    dwords: {
      0x100: 0x00010030,
      0x104: 0x01010063,
      0x108: 0x00000004,
      0x10c: 0x05000011,
      0x110: 0x00000002,
      0x114: 0x00000001,
      0x118: 0x07480d01,
      0x11c: 0x80000002,
      0x120: 0x00021f00,
      0x124: 0x00020001,
      0x128: 0xabc12301,
      0x12c: 0x00000021,
      0x130: 0x00000020,
      0x138: 0x09000001,
    },
    printed: `
	Capabilities: [100 v1] Integrity & Data Encryption
		IDECap: Lnk=1 Sel=2 FlowThru- PartHdr- Aggr- PCPC+ IDE_KM+ Alg='AES-GCM-256-96b' TCs=1 TeeLim+
		IDECtl: FTEn+
		[10c]LinkIDE#0 Ctl: En+ NPR- PR=2 CPL- PCRC+ HdrEnc=no Alg='AES-GCM-256-96b' TC0 ID5
		[110]LinkIDE#0 Sta: Status=secure RecvChkFail-
		[114]SelectiveIDE#0 Cap: RID#=1
		[118]SelectiveIDE#0 Ctl: En+ NPR- PR- CPL- PCRC+ CFG- HdrEnc=33:2 Alg='AES-GCM-256-96b' TC1 ID7 Default
		[11c]SelectiveIDE#0 Sta: secure RecvChkFail+
		[120]SelectiveIDE#0 RID: Valid+ Base=200 Limit=21f SegBase=0
		[128]SelectiveIDE#0 RID#0: Valid+ Base=2012300000 Limit=21abcfffff
		[134]SelectiveIDE#1 Cap: RID#=0
		[138]SelectiveIDE#1 Ctl: En+ NPR- PR- CPL- PCRC- CFG- HdrEnc=no Alg='AES-GCM-256-96b' TC0 ID9
		[13c]SelectiveIDE#1 Sta: insecure RecvChkFail-
		[140]SelectiveIDE#1 RID: Valid- Base=0 Limit=0 SegBase=0`,
    fields: {
      'IDE Capability: Selective Streams': '2',
      'Link IDE Stream 0 Control: Tx Aggregation Mode PR': 'up to 2',
      'Link IDE Stream 0 Status: Link IDE Stream State': 'secure',
      'Selective IDE Stream 0 Control: Default Stream': '1',
      'Selective IDE Stream 0 Control: Partial Header Encryption Mode': 'bits 33:2',
      'Selective IDE Stream 0 RID Association: RID Limit': '02:03.7',
      'Selective IDE Stream 0 Address Association 0: Memory Base': '0x2012300000',
      'Selective IDE Stream 0 Address Association 0: Memory Limit': '0x21abcfffff',
      'Selective IDE Stream 1 Control: Stream ID': '9',
    },
  },
];

describe.each(CASES)('$title', ({ dwords, printed, fields }) => {
  test('decodes from bytes and from text', async () => {
    for (const fn of [await functionWith(dwords), await readPrinted(printed, dwords)])
      expect(decodedAt(fn, 0x100).fields).toMatchObject(fields);
  });
});

const [{ printed, dwords, fields }] = CASES;

test('reads the unshifted addresses and numbered state of lspci 3.12', async () => {
  const old = printed
    .replace('Base=2012300000 Limit=21abcfffff', 'Base=2000000123 Limit=2100000abc')
    .replaceAll(/\bsecure/g, '??2');
  expect(old).toContain('Base=2000000123');
  expect(decodedAt(await readPrinted(old, dwords), 0x100).fields).toMatchObject(fields);
});

test('a link stream’s PCRC flag, which repeats its enable bit, stays unknown', async () => {
  expect(decodedAt(await readPrinted(printed, dwords), 0x100).fields).toHaveProperty(
    ['Link IDE Stream 0 Control: PCRC Enable'],
    undefined,
  );
});

test('explains each enabled stream', async () => {
  expect(decodedAt(await functionWith(dwords), 0x100).explanation).toMatch(
    /Link stream 0 is secure.*stream 0 is secure.*stream 1 is enabled but insecure/s,
  );
});
