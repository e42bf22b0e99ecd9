import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/pci/problems';
import { fixture, read, sessionOf } from '../support/reading';

const form = (name) => fixture(`q35-expanders/lspci-${name}.txt`);
const truth = JSON.parse(fixture('q35-expanders/state.json')).functions;
const columns = (functions, ...keys) =>
  Object.fromEntries(functions.map((fn) => [fn.address, keys.map((key) => fn[key])]));
const firstConfig = async (text) => (await sessionOf(text)).open.tree.nodes[0].fn.config;
const [REVISION, INTERFACE] = [8, 9];

describe('a tree', () => {
  test.each([
    ['as printed', (text) => text],
    ['without indentation', (text) => text.replace(/^ +/gm, '')],
    ['with spaces collapsed', (text) => text.replace(/ +/g, ' ')],
    ['indented after its first line', (text) => text.replaceAll('\n', '\n    ')],
    ['double-spaced', (text) => text.replaceAll('\n', '\n\n')],
    ['as rendered Markdown', (text) => text.replaceAll('\\', '')],
    ['with domains on its bridges', (text) => text.replace(/-\[(\w\w)\]/g, '-[0000:$1]')],
    ['with wrapped names', (text) => text.replace(/ (\[\w{4}:\w{4}\])/g, '\n$1')],
  ])('%s gives every parent', async (_, change) => {
    const { functions, warnings } = await read(change(form('tvnn')));
    expect(columns(functions, 'parent')).toEqual(columns(truth, 'parent'));
    expect(warnings).toEqual([]);
  });

  test('puts further buses of a bridge behind it', async () => {
    const { at } = await read(
      '-[0000:00]---01.0-[01-02]--+-[0000:02]---10.0\n                           \\-[0000:01]---00.0\n',
    );
    expect([at('01:00.0').parent, at('02:10.0').parent]).toEqual(['0000:00:01.0', '0000:00:01.0']);
  });

  test('for each domain makes one machine', async () => {
    const { functions, warnings } = await read('-[0000:00]---00.0-[01]--\n-[0001:00]---00.0-[01]----00.0\n');
    expect([functions.length, warnings]).toEqual([3, []]);
  });

  test('with lines missing guesses no bus', async () => {
    const { functions, messages } = await read(' |      +-02.0-[05]----00.0\n |      \\-03.0\n');
    expect(functions.map(({ address }) => address)).toEqual(['0000:05:00.0']);
    expect(messages).toMatch(/Left out 2 functions/);
  });

  test('of another shape is another machine, and one of another part is not', async () => {
    const first = '-[0000:00]---01.0-[01]----00.0\n';
    expect((await read(`-[0000:00]---01.0\n${first}`)).functions).toHaveLength(1);
    expect((await read(`${first}-[0000:00]---02.0-[02]----00.0\n`)).functions).toHaveLength(4);
  });

  test('that is empty says so', () => expect(read('-[0000:00]-\n')).rejects.toThrow(/tree is empty/));
});

test.each(['tvnn', 'mm', 'vmmnn'])('-%s merges with a dump and with -nn, in either order', async (name) => {
  for (const inputs of [
    [form(name), form('nnvvvxxxx')],
    [form('nnvvvxxxx'), form(name)],
    [form('nn') + form(name) + form('tvnn')],
  ]) {
    const { functions, warnings } = await read(...inputs);
    expect(columns(functions, 'parent', 'vendorId', 'deviceId')).toEqual(
      columns(truth, 'parent', 'vendorId', 'deviceId'),
    );
    expect(warnings).toEqual([]);
  }
});

test.each([
  ['-mm', '00:19.0 "Ethernet controller" "Intel Corporation" "Device 10d3" -r02 "" ""'],
  ['-mmn', '00:19.0 "0200" "8086" "10d3" -r02 -p00 "8086" "0000"'],
  ['wrapped -mm', '00:19.0 "Ethernet controller" "Intel\nCorporation" "Device 10d3" "" ""'],
  ['-mm -PP', '00:01.0/01:00.0 "Class 0200" "Vendor 8086" "Device 10d3" "" ""'],
  ['-vm', 'Device:\t00:19.0\nClass:\tClass 0200\nVendor:\tVendor 8086\nDevice:\tDevice 10d3'],
])('%s gives the ids', async (_, text) => {
  const { functions, warnings } = await read(`${text}\n`);
  expect([functions.at(-1), warnings]).toMatchObject([{ vendorId: '8086', deviceId: '10d3' }, []]);
});

test('a name gives the device id only where one id bears it', async () => {
  const idOf = async (name) =>
    (await read(`00:19.0 "Ethernet controller" "Intel Corporation" "${name}" "" ""\n`)).at('00:19.0').deviceId;
  expect(await idOf('82545EM Gigabit Ethernet Controller (Copper)')).toBe('100f');
  expect(await idOf('82574L Gigabit Network Connection')).toBeNull();
});

const NIC = '00:19.0 Ethernet controller [0200]: Intel Corporation 82574L Gigabit Network Connection [8086:10d3]';
const COLUMNS = 'Group 7:\t[8086:10d3] [R] 00:19.0  Ethernet controller      82574L Gigabit Network Connection';

test.each([
  `IOMMU Group 7:\n\t${NIC}\n\t\tKernel driver in use: e1000e`,
  `IOMMU Group 7:\n${NIC}`,
  `IOMMU Group 7 ${NIC}`,
  `IOMMU group 7\n[RESET]\t${NIC}`,
  'IOMMU group 7:\t[8086:10d3] 00:19.0 Ethernet controller: Intel Corporation 82574L (rev 01)',
  COLUMNS,
  '/sys/kernel/iommu_groups/7/devices/0000:00:19.0',
  '│ 0x020000 │ 0x10d3 │ 0000:00:19.0 │          7 │ 0x8086 │ 82574L Gigabit Network Connection │',
])('the IOMMU group is read from %j', async (text) => {
  const { functions, warnings } = await read(`${text}\n`);
  expect([functions, warnings]).toMatchObject([[{ address: '0000:00:19.0', iommuGroup: 7 }], []]);
});

test('plain output after a list of groups joins none', async () => {
  const { open } = await sessionOf(`IOMMU Group 7:\n\t${NIC}\n${NIC.replace('19.0', '1a.0')}\n`);
  expect(open.tree.nodes.map(({ fn }) => fn.facts.iommuGroup)).toEqual([7, undefined]);
});

test.each([
  ['-[0000:00]---19.0  8086:10d3', false, false],
  [COLUMNS, false, false],
  ['Slot:\t00:19.0\nClass:\t0200\nVendor:\t8086\nDevice:\t10d3', false, false],
  [NIC, true, false],
  ['00:19.0 "0200" "8086" "10d3" "" ""', true, true],
])('%j fixes the revision: %s, and the interface: %s', async (text, revision, programmingInterface) => {
  const config = await firstConfig(`${text}\n`);
  expect([!!config.knownAt(REVISION), !!config.knownAt(INTERFACE)]).toEqual([revision, programmingInterface]);
});

test.each(['tvnn', 'mm', 'vmmnn'])('-%s cut off anywhere gives only real functions, or a refusal', async (name) => {
  const text = form(name);
  const property = fc.asyncProperty(fc.nat(text.length), async (end) => {
    const result = await read(text.slice(0, end)).catch((error) => error);
    if (result instanceof Error) expect(result).toBeInstanceOf(InputError);
    else
      expect(truth.map(({ address }) => address)).toEqual(
        expect.arrayContaining(result.functions.map(({ address }) => address)),
      );
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});
