import { expect, test } from 'vitest';
import { expectToSurviveCuts, listingsOf } from '../../support/listings';
import { read } from '../../support/reading';

const root = (uid) => `RootBridge: PciRoot(0x${uid})
           Bus: 0 - 3F Translation=0
            Io: 0 - FFFF Translation=FFFFFFFFC1010000
           Mem: 10000000 - 3EFEFFFF Translation=0
          PMem: FFFFFFFFFFFFFFFF - 0 Translation=0
`;
const scan = `PciBus: Discovered PPB @ [00|04|00]  [VID = 0x1B36, DID = 0xC]
   Padding: Type =  Mem32; Alignment = 0x1FFFFF;\tLength = 0x200000
PciBus: Discovered PCI @ [01|00|00]  [VID = 0x8086, DID = 0x10C9]
 SR-IOV: SupportedPageSize = 0x553; SystemPageSize = 0x1; FirstVFOffset = 0x80;
         InitialVFs = 0x8; ReservedBusNum = 0x0; CapOffset = 0x160
   BAR[0]: Type =  Mem64; Alignment = 0x3FFF;\tLength = 0x4000;\tOffset = 0x10
   BAR[1]: Type =   Io32; Alignment = 0x1F;\tLength = 0x20;\tOffset = 0x18
 VFBAR[0]: Type = PMem64; Alignment = 0x3FFF;\tLength = 0x20000;\tOffset = 0x184
`;
const allocation = (outcome) =>
  ` RootBridge: PciRoot(0x0)\n  I/O: Base/Length/Alignment = 1000/1000/FFF - ${outcome}\n`;
const map = `PciBus: Resource Map for Root Bridge PciRoot(0x0)
Type =  Mem32; Base = 0x10000000;\tLength = 0x200000;\tAlignment = 0x1FFFFF
   Base = 0x10000000;\tLength = 0x200000;\tAlignment = 0x1FFFFF;\tOwner = PPB [00|04|00:**]

PciBus: Resource Map for Bridge [00|04|00]
Type =   Io16; Base = 0x1000;\tLength = 0x1000;\tAlignment = 0xFFF
   Base = 0x1000;\tLength = 0x20;\tAlignment = 0x1F;\tOwner = PCI [01|00|00:18]
Type =  Mem32; Base = 0x10000000;\tLength = 0x200000;\tAlignment = 0x1FFFFF
   Base = Padding;\tLength = 0x200000;\tAlignment = 0x1FFFFF
   Base = 0x10000000;\tLength = 0x4000;\tAlignment = 0x3FFF;\tOwner = PCI [01|00|00:10]
`;
const boot = root(0) + scan + scan + allocation('Success') + map;

test('reads BARs by their offsets, windows and the hierarchy', async () => {
  const { functions, at } = await read(boot);
  expect(functions).toHaveLength(2);
  expect(at('01:00.0')).toMatchObject({ parent: '0000:00:04.0', deviceId: '10c9' });
  expect(at('01:00.0').bars).toMatchObject([
    { index: 0, kind: 'mem64', base: '0x10000000', size: '0x4000' },
    { index: 2, kind: 'io', base: '0x1000', size: '0x20' },
  ]);
  expect(at('00:04.0').windows.memory).toEqual({ base: '0x10000000', limit: '0x101fffff' });
});

test('translates apertures, and sizes a VF BAR for one function', async () => {
  const [{ buses, functions }] = await listingsOf(boot);
  expect(buses[0].facts.apertures).toMatchObject([{ base: 0x3eff0000n, busBase: 0n }, { base: 0x10000000n }]);
  expect(functions[1].facts.bars.at(-1)).toMatchObject({ index: 7, size: 0x4000n });
});

test('reports a refusal only if no retry mends it', async () => {
  const refused = root(0) + scan + allocation('Out Of Resource!');
  expect((await listingsOf(refused))[0].functions[1].facts.failures).toEqual([{ resource: 'bar2', size: 0x20n }]);
  const [mended] = await listingsOf(refused + allocation('Success') + map);
  expect(mended.functions[1].facts.failures).toBeUndefined();
  expect(mended.buses[0].facts.log.flatMap(({ outcome }) => outcome ?? [])).toEqual(['mended']);
});

test('keeps boots and segments apart', async () => {
  expect((await listingsOf(boot + boot)).map(({ isAnotherBoot }) => isAnotherBoot)).toEqual([false, true]);
  const { at } = await read(root(0) + root(1) + scan + scan);
  expect(at('0001:01:00.0').parent).toBe('0001:00:04.0');
});

test('joins wrapped lines', async () => {
  expect((await read(boot.replace(/\t(?=Owner|Offset)/g, '\n'))).functions).toEqual((await read(boot)).functions);
});

test('survives cuts', () => expectToSurviveCuts(boot));
