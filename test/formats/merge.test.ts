import { describe, expect, test } from 'vitest';
import { textSource } from '../../src/formats/source';
import { fixture, read, reportOf, sessionOf } from '../support/reading';

const view = (name) => textSource(name, fixture(`q35-expanders/${name}`));
const { functions } = JSON.parse(fixture('q35-expanders/state.json'));

describe.each([
  ['lspci-nn.txt', 'lspci-tvnn.txt'],
  ['lspci-vvv.txt', 'dmesg.txt'],
  ['dmesg.txt', 'lspci-xxx.txt'],
])('%s with %s', (...names) => {
  test.each([[names], [names.toReversed()]])('is one machine, in the order %s', async (order) => {
    const session = await sessionOf(...order.map(view));
    const { at, warnings } = reportOf(session);
    expect(session.machines()).toHaveLength(1);
    expect(warnings).toEqual([]);
    for (const { address, parent, vendorId, deviceId } of functions)
      expect(at(address)).toMatchObject({ parent, vendorId, deviceId });
  });
});

test('each source is credited with what it added, in a link too', async () => {
  const session = await sessionOf(view('lspci-xxx.txt'), view('dmesg.txt'), view('lspci-n.txt'));
  const [dump, log, list] = session.overview().sources;
  expect(dump.added).toContain(`${functions.length} functions`);
  expect(log.added).toEqual(expect.arrayContaining(['BAR sizes', 'apertures', 'log lines']));
  expect(list.added).toEqual([]);
  expect((await sessionOf(session.link('', {}).url)).overview().sources).toEqual([dump, log, list]);
});

test('a file of another machine is not blended in', async () => {
  const session = await sessionOf(view('lspci-nn.txt'), fixture('pc-nested-bridges/dmesg.txt'));
  expect(session.machines()[1].difference).toBe('00:00.0 has other ids');
  expect(session.open.tree.nodes).toHaveLength(functions.length);
});

test('a bare tree with a gap where a list has a function is another machine', async () => {
  const tree = '-[0000:00]-+-00.0\n           \\-1f.0\n';
  expect((await sessionOf(tree, '00:02.0 0300: 1234:1111\n')).machines()).toHaveLength(2);
  expect((await sessionOf(tree, '00:1f.0 0601: 8086:2918\n')).machines()).toHaveLength(1);
});

test('a dump wins over a log that stops early, and the conflict is reported', async () => {
  const log = `pci 0000:00:02.0: [1234:1111] type 00 class 0x030000
pci 0000:00:02.0: BAR 0 [mem 0xe0000000-0xe0ffffff pref]\n`;
  const dump = '00:02.0 0300: 1234:1111\n\tRegion 0: Memory at fd000000 (32-bit, prefetchable) [size=16M]\n';
  for (const inputs of [
    [log, dump],
    [dump, log],
  ]) {
    const { at, messages } = await read(...inputs);
    expect(at('00:02.0').bars[0].base).toBe('0xfd000000');
    expect(messages).toContain('00:02.0 on the address of BAR 0');
  }
});

test('a translating aperture gives the bus address, and bounds an allocation', async () => {
  const session =
    await sessionOf(`pci_bus 0000:00: root bus resource [mem 0x600000000-0x6001fffff] (bus address [0xc0000000-0xc01fffff])
pci 0000:00:01.0: [1234:1111] type 00 class 0x030000
pci 0000:00:01.0: BAR 0 [mem 0x600100000-0x6001fffff]
pci 0000:00:01.0: BAR 1 [mem 0x00000000-0x003fffff]\n`);
  expect(reportOf(session).at('00:01.0').bars[0]).toMatchObject({ base: '0xc0100000', kernelBase: '0x600100000' });
  expect((await session.allocate('tight')).unassigned).toMatchObject([{ resource: 'bar1' }]);
});

test('another command’s output is not taken for the rest of a heading', async () => {
  const { at } = await read(
    '01:00.0 Ethernet controller: Raspberry Pi Ltd RP9 PCIe 2.0 South Bridge\nBus 002 Device 002: ID 152d:0581\n',
  );
  expect(at('01:00.0').name).toMatch(/South Bridge$/);
});

test('VF BARs that only a log gives are shown and allocated', async () => {
  const session = await sessionOf(`pci_bus 0000:00: root bus resource [mem 0xc0000000-0xc00fffff window]
pci 0000:00:01.0: [8086:1521] type 00 class 0x020000 PCIe Endpoint
pci 0000:00:01.0: VF BAR 0 [mem 0x00000000-0x00003fff 64bit pref]
pci 0000:00:01.0: VF BAR 0 [mem 0x00000000-0x0001ffff 64bit pref]: contains BAR 0 for 8 VFs\n`);
  expect(reportOf(session).at('00:01.0').vfBars).toMatchObject([{ size: '0x4000', base: null }]);
  const { after } = await session.allocate('tight');
  expect(reportOf({ open: after }).at('00:01.0').vfBars).toMatchObject([{ base: '0xc0000000' }]);
});

test('a BAR that a host bridge maps to bus address zero is assigned', async () => {
  const { at } = await read(
    'pci_bus 0000:00: root bus resource [mem 0x1f00000000-0x1fffffffff] (bus address [0x00000000-0xffffffff])\n',
    '00:01.0 0200: 1234:1111\n\tMemory at 1f00410000 (32-bit, non-prefetchable) [size=16K]\n\tMemory at 1f00000000 (32-bit, non-prefetchable) [size=4M]\n',
  );
  expect(at('00:01.0').bars.map(({ base }) => base)).toEqual(['0x410000', '0x0']);
});

test('a window that only fails to grow has mended its earlier failure', async () => {
  const { at } = await read(`pci 0000:00:01.0: [8086:5786] type 01 class 0x060400
pci 0000:00:01.0: bridge window [mem size 0x00400000 64bit pref]: failed to assign
pci 0000:00:01.0: bridge window [mem 0x80000000-0x801fffff 64bit pref]: failed to expand by 0x200000\n`);
  expect(at('00:01.0')).toMatchObject({ windows: { prefetchable: { base: '0x80000000' } } });
  expect(at('00:01.0').failures).toBeUndefined();
});
