import { describe, expect, test } from 'vitest';
import { endpoint, fixture, read, reportOf, sessionOf } from '../support/reading';

const pick = (functions, keys) => functions.map((fn) => keys.map((key) => fn[key]));
/** Legacy IDE ports are in no register. */
const inRegister = ({ origin }) => origin !== 'legacy';
const barsOf = (functions, keys) => functions.map(({ bars }) => pick(bars.filter(inRegister), keys));
const IDS = ['address', 'vendorId', 'deviceId'];
const TREE = [...IDS, 'parent', 'classCode', 'buses', 'windows'];
const BAR = ['index', 'kind', 'prefetchable', 'base'];

describe.each(['q35-expanders', 'pc-nested-bridges'])('%s', (machine) => {
  const state = JSON.parse(fixture(`${machine}/state.json`)).functions;
  const output = (options) => fixture(`${machine}/lspci${options}.txt`);

  test.each([
    ['', IDS],
    ['-n', IDS],
    ['-nn', IDS],
    ['-nnk', IDS],
    ['-DPP', [...IDS, 'parent']],
    ['-v', TREE],
    ['-vvv', TREE],
    ['-x', TREE],
    ['-xxx', TREE],
    ['-DnPPxxx', TREE],
    ['-nnvvvxxxx', TREE],
  ])('lspci %s agrees with the registers', async (options, keys) => {
    const { functions, warnings } = await read(output(options));
    // pci.ids gives 8086:10d3 and 8086:10f6 one name, so the name alone cannot tell them apart.
    const expected = state.map((fn) =>
      fn.deviceId === '10d3' && !/[nx]/.test(options) ? { ...fn, deviceId: null } : fn,
    );
    expect(pick(functions, keys)).toEqual(pick(expected, keys));
    expect(warnings).toEqual([]);
  });

  test.each(['-x', '-xxx'])('lspci %s gives BARs, and no sizes', async (options) => {
    const { functions } = await read(output(options));
    expect(barsOf(functions, BAR)).toEqual(barsOf(state, BAR));
    expect(new Set(barsOf(functions, ['size']).flat(2))).toEqual(new Set([null]));
  });

  test.each([[['-nnvvvxxxx']], [['-v', '-xxx']], [['-xxx', '-vvv']]])('%j gives BARs with sizes', async (views) => {
    const { functions } = await read(...views.map(output));
    // For the boot VGA device Linux reports the copy of its BIOS at 0xc0000, so lspci lacks the size of the ROM itself.
    const expected = state.map(({ classCode, bars }) => ({
      bars: bars.map((bar) => (classCode === '030000' && bar.kind === 'rom' ? { ...bar, size: null } : bar)),
    }));
    expect(barsOf(functions, [...BAR, 'size'])).toEqual(barsOf(expected, [...BAR, 'size']));
  });

  test('every bit that text makes known is the bit in the dump', async () => {
    const dump = (await sessionOf(output('-nnvvvxxxx'))).open.tree.nodes;
    for (const options of ['-nn', '-v', '-vvv']) {
      const text = (await sessionOf(output(options))).open.tree.nodes;
      for (const { address, fn } of text) {
        const real = dump.find((node) => JSON.stringify(node.address) === JSON.stringify(address));
        expect(fn.config.firstDifference(real.fn.config), `${options} ${real.id}`).toBeUndefined();
      }
    }
  });

  test('a dump is written back row for row', async () => {
    const rows = (text) => text.match(/^[0-9a-f]{2,3}: .*/gm);
    const session = await sessionOf(output('-nnvvvxxxx'));
    expect(rows([...session.lspciHex()].join(''))).toEqual(rows(output('-nnvvvxxxx')));
  });
});

test('lspci -xxxx without text agrees with the registers', async () => {
  const { functions } = await read(fixture('q35-expanders/firmware-xxxx.txt'));
  expect(pick(functions, TREE)).toEqual(pick(JSON.parse(fixture('q35-expanders/firmware.json')).functions, TREE));
});

describe('text without bytes', () => {
  test('gives BARs with sizes, the link, the driver and the capabilities', async () => {
    const { functions, at } = await read(fixture('q35-expanders/lspci-vvv.txt'));
    const state = JSON.parse(fixture('q35-expanders/state.json')).functions;
    expect(barsOf(functions, [...BAR, 'size'])).toEqual(barsOf(state, [...BAR, 'size']));
    expect(at('00:02.0')).toMatchObject({
      driver: 'pcieport',
      link: { speed: 2.5, width: 1, maxSpeed: 16, maxWidth: 32 },
    });
    expect(pick(at('00:02.0').capabilities, ['space', 'id', 'offset'])).toEqual([
      ['standard', 0x10, 0x54],
      ['standard', 0x11, 0x48],
      ['standard', 0x0d, 0x40],
      ['extended', 0x01, 0x100],
      ['extended', 0x0d, 0x148],
    ]);
  });

  test.each([
    ['-vv', '\tPhysical Slot: 3-1\n\tNUMA node: 1\n\tIOMMU group: 27\n'],
    ['-v', '\tPhysical Slot: 3-1\n\tFlags: bus master, fast devsel, latency 0, IRQ 16, NUMA node 1, IOMMU group 27\n'],
  ])('gives the slot, NUMA node and IOMMU group as %s prints them', async (_, lines) => {
    const { functions } = await read(`41:00.0 0200: 8086:10d3\n${lines}\tKernel driver in use: e1000e\n`);
    expect(functions).toMatchObject([{ slot: '3-1', numaNode: 1, iommuGroup: 27, driver: 'e1000e' }]);
  });

  test('gives the fixed ports of an IDE controller in compatibility mode', async () => {
    const { at } = await read(fixture('pc-nested-bridges/lspci-vvv.txt'));
    expect(
      at('00:01.1')
        .bars.filter((bar) => !inRegister(bar))
        .map(({ base }) => base),
    ).toEqual(['0x1f0', '0x3f4', '0x170', '0x374']);
  });

  test('names come from the table, else from the text', async () => {
    const { functions } = await read(
      '00:01.0 0200: 8086:10d3\n00:02.0 Ethernet controller [0200]: Intel Corporation Future NIC [8086:fe01]\n',
    );
    expect(pick(functions, ['name'])).toEqual([['82574L Gigabit Network Connection'], ['Future NIC']]);
  });

  test('what it does not say is unknown, not zero', async () => {
    const { at } = reportOf(await sessionOf(fixture('q35-expanders/lspci-nn.txt')), true);
    expect(at('00:02.0')).toMatchObject({ classCode: null, buses: { secondary: null, subordinate: null } });
    expect(at('00:02.0').config.known.slice(0, 16)).toBe('ffffffff00000000');
  });

  test('a line that nothing understands stays with its function', async () => {
    const { functions } = await read('00:01.0 0200: 8086:10d3\n\tNUMA node: 0\n\tWarp drive: engaged\n');
    expect(functions[0].unreadLines).toEqual(['Warp drive: engaged']);
  });
});

describe('bytes win over text', () => {
  const text = '00:01.0 0200: 8086:10d3 (rev 05)\n\tRegion 0: Memory at fe000000 (32-bit, prefetchable) [size=128K]\n';
  const dump = endpoint('00:01.0', { 8: 0x02000007, 0x10: 0xfe000000 });

  test.each([
    ['in one listing', [text + dump.slice(dump.indexOf('\n') + 1)]],
    ['when the text comes first', [text, dump]],
    ['when the text comes last', [dump, text]],
  ])('%s, and the text adds the size', async (_, inputs) => {
    expect((await read(...inputs)).functions).toMatchObject([
      { revision: '07', bars: [{ base: '0xfe000000', prefetchable: false, size: '0x20000' }] },
    ]);
  });
});

describe('several listings', () => {
  test('of different machines are kept apart', async () => {
    const session = await sessionOf(fixture('q35-expanders/lspci-nn.txt'), fixture('pc-nested-bridges/lspci-nn.txt'));
    expect(session.machines()).toMatchObject([{}, { difference: '00:00.0 has other ids' }]);
  });

  test('open even if there are thousands, each of another machine', async () => {
    const lines = Array.from({ length: 5000 }, (_, id) => `00:01.0 0200: 8086:${(0x1000 + id).toString(16)}\n`);
    expect((await sessionOf(lines.join(''))).machines()).toHaveLength(5000);
  });
});
