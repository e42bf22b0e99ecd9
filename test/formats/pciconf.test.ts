import { expect, test } from 'vitest';
import { expectToSurviveCuts, listingsOf } from '../support/listings';
import { read } from '../support/reading';

const text = `pcib1@pci0:0:28:0:\tclass=0x060400 rev=0x00 hdr=0x01 vendor=0x1b36 device=0x000c subvendor=0x1b36 subdevice=0x0000
    bus range  = 10-10
    window[1c] = type I/O Port, range 16, addr 0xf000-0xfff, disabled
    window[24] = type Prefetchable Memory, range 64, addr 0x800000000-0x8001fffff, enabled
    cap 10[54] = PCI-Express 2 root port max data 128(256) ARI disabled
                 link x1(x4) speed 2.5(8.0) ASPM disabled(L0s/L1)
    ecap 0001[100] = AER 2 0 fatal 0 non-fatal 0 corrected
em0@pci0:10:0:0:\tclass=0x020000 card=0x00008086 chip=0x10d38086 rev=0x00 hdr=0x00
    bar   [18] = type I/O Port, range 32, base 0xc000, size 32, enabled
`;

test('reads both headings, buses, windows and BARs', async () => {
  const { at } = await read(text);
  expect(at('00:1c.0').windows).toMatchObject({
    io: null,
    prefetchable: { base: '0x800000000', limit: '0x8001fffff' },
  });
  expect(at('0a:00.0')).toMatchObject({ parent: '0000:00:1c.0', deviceId: '10d3', classCode: '020000' });
  expect(at('0a:00.0').bars).toMatchObject([{ index: 2, kind: 'io', base: '0xc000', size: '0x20' }]);
});

test('fixes only the link bits that are printed', async () => {
  const { config } = (await listingsOf(text))[0].functions[0];
  expect(config.read(0x54 + 0x12, 2)).toEqual({ value: 0x11, known: 0x3ff });
  expect(config.read(0x54 + 0x0c, 2)).toEqual({ value: 0xc43, known: 0xfff });
});

test.each([
  ['no domain', 'em0@pci2:3:0:\tclass=0x020000 card=0x00008086 chip=0x10d38086 rev=0x00 hdr=0x00', '02:03.0'],
  ['ARI', 'none0@pci0:2:0:129:\tclass=0x020000 card=0x00008086 chip=0x10d38086 rev=0x00 hdr=0x00', '02:10.1'],
  ['columns', 'em0@pci0:2:0:0:\t020000   00   00   8086   10d3   8086   0000', '02:00.0'],
])('reads a heading with %s', async (_, line, address) => {
  expect((await read(line)).at(address).deviceId).toBe('10d3');
});

test('finds a heading that lost the line end before it', async () => {
  const [{ functions }] = await listingsOf(text.replace('AER 2 0 fatal 0 non-fatal 0 corrected\n', 'AER 2'));
  expect(functions.map(({ facts }) => facts.driver)).toEqual(['pcib', 'em']);
});

test('joins wrapped lines', async () => {
  expect((await read(text.replace(' 0x800000000', '\n0x800000000'))).functions).toEqual((await read(text)).functions);
});

test('survives cuts', () => expectToSurviveCuts(text));
