import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readSource } from '../../src/formats/read';
import { textSource } from '../../src/formats/source';
import { InputError } from '../../src/pci/problems';
import { fixture, names, read } from '../support/reading';

const listingsOf = async (text) => (await readSource(textSource('log', text), names, async () => {})).listings;
const bootOf = async (...lines) => (await listingsOf(`${lines.join('\n')}\n`))[0];
const factsOf = async (...bodies) =>
  (await bootOf(...bodies.map((body) => `pci 0000:01:00.0: ${body}`))).functions[0].facts;
const layoutOf = ({ functions }) =>
  functions.map(({ address, vendorId, deviceId, parent, classCode, bars }) => ({
    address,
    ids: [vendorId, deviceId],
    parent,
    // Linux gives an IDE controller its legacy ports as BARs.
    bars: classCode.startsWith('0101')
      ? []
      : bars
          .filter(({ base, kind }) => base && kind !== 'rom')
          .map(({ index, kind, base, size }) => [index, kind, base, size]),
  }));

const NIC = '[8086:10d3] type 00 class 0x020000';
const LOG = fixture('q35-expanders/dmesg.txt');
const TRUTH = layoutOf(JSON.parse(fixture('q35-expanders/state.json')));

describe.each(['pc-nested-bridges', 'q35-expanders'])('%s', (machine) => {
  const log = fixture(`${machine}/dmesg.txt`);
  test('ends in the state that QEMU reports', async () => {
    expect(layoutOf(await read(log))).toEqual(layoutOf(JSON.parse(fixture(`${machine}/state.json`))));
  });
  test('merges with a dump in either order', async () => {
    const dump = fixture(`${machine}/lspci-nnvvvxxxx.txt`);
    expect([(await read(log, dump)).messages, (await read(dump, log)).messages]).toEqual(['', '']);
  });
});

test.each([
  '',
  '<6>[    1.250000] ',
  '<6>',
  'kern  :info  : [    1.250000] ',
  '[Mon Dec 21 15:55:23 2026] ',
  '[  +0.000012] ',
  '[Dec21 15:55] ',
  '[    1.250000 <    0.000012>] ',
  '[    1.250000][    T1] ',
  '6,339,1250000,-;',
  '2026-12-21T15:55:23,123456+00:00 ',
  'Dec 21 15:55:23 box kernel: [    1.250000] ',
  'déc. 21 15:55:23 box kernel: ',
  '12月 21 15:55:23 box kernel: ',
  'Mon 2026-12-21 15:55:23 UTC box kernel: ',
  'Mon Dec 21 15:55:23 2026 kern.info kernel: [    1.250000] ',
  '1797868523.123456 box kernel: ',
  '[    1.250000] box kernel: ',
  'kernel: ',
  '/var/log/kern.log.1:Dec 21 15:55:23 box kernel: ',
  'dmesg.txt:41:[    1.250000] ',
  '41-[    1.250000] ',
])('reads lines that start with "%s"', async (prefix) => {
  const text = LOG.replace(/^\[[ \d.]+\] /gm, prefix);
  expect(layoutOf(await read(text))).toEqual(TRUTH);
  expect((await listingsOf(text))[0].system.kernelRelease).toBe(/Linux version (\S+)/.exec(LOG)[1]);
});

test.each([
  ['at a word', (line) => line.replace(/(.{1,72})(?: +|$)/g, '$1\n').trimEnd()],
  ['at a column', (line) => line.replace(/.{80}(?=.)/g, '$&\n')],
])('joins lines wrapped %s', async (_, wrap) => {
  expect(layoutOf(await read(LOG.split('\n').map(wrap).join('\n')))).toEqual(TRUTH);
});

test.each([
  'BAR 2 [mem 0xe0000000-0xe0003fff 64bit pref]',
  'reg 0x18: [mem 0xe0000000-0xe0003fff 64bit pref]',
  'reg 18: [mem 0xe0000000-0xe0003fff 64bit pref]',
  'reg 18 64bit mmio pref: [0xe0000000-0xe0003fff]',
  'BAR 2: assigned [mem 0xe0000000-0xe0003fff 64bit pref]',
])('reads "%s"', async (body) => {
  expect((await factsOf(body)).bars).toEqual([
    { index: 2, kind: 'mem64', prefetchable: true, base: 0xe0000000n, size: 0x4000n },
  ]);
});

test('a BAR that fails keeps its size, until a retry mends it', async () => {
  const failure = [NIC, 'reg 0x10: [mem 0xe0000000-0xe0003fff]', 'BAR 0: failed to assign [mem size 0x00004000]'];
  const failed = await factsOf(...failure);
  expect(failed.bars).toEqual([{ index: 0, kind: 'mem32', prefetchable: false, size: 0x4000n }]);
  expect(failed.failures).toEqual([{ resource: 'bar0', size: 0x4000n }]);
  const mended = await factsOf(...failure, 'BAR 0: assigned [mem 0xd0000000-0xd0003fff]');
  expect([mended.failures, mended.log[2].outcome, mended.bars[0].base]).toEqual([undefined, 'mended', 0xd0000000n]);
});

test('a VF BAR has the size of one virtual function', async () => {
  const { bars } = await factsOf(
    'reg 0x190: [mem 0x00000000-0x00003fff 64bit]',
    'VF(n) BAR3 space: [mem 0x00000000-0x0001ffff 64bit] (contains BAR3 for 8 VFs)',
    'BAR 10: assigned [mem 0xd0000000-0xd001ffff 64bit]',
  );
  expect(bars).toEqual([{ index: 10, kind: 'mem64', prefetchable: false, base: 0xd0000000n, size: 0x4000n }]);
});

test('reads the windows of kernels before 2.6.27', async () => {
  const { functions } = await bootOf(
    'PCI: Bridge: 0000:00:01.0',
    '  IO window: disabled.',
    '  MEM window: e0000000-e00fffff',
  );
  expect(functions[0].facts.windows).toEqual([
    { kind: 'io' },
    { kind: 'memory', range: { base: 0xe0000000n, limit: 0xe00fffffn } },
  ]);
});

test('reads the host, and of the command line only the PCI options', async () => {
  const { buses, system } = await bootOf(
    'Kernel command line: root=/dev/secret pci=realloc,nocrs vfio_pci=1',
    'BIOS-e820: 0000000000100000 - 0000000080000000 (usable)',
    'pci_bus 0001:40: root bus resource [bus 40-4f]',
    'pci_bus 0001:40: root bus resource [mem 0x900000000-0x93fffffff] (bus address [0x40000000-0x7fffffff])',
    'pci_bus 0001:40: on NUMA node 1',
    `pci 0001:40:00.0: ${NIC}`,
  );
  expect(system).toEqual({
    pciOptions: ['realloc', 'nocrs'],
    ranges: [{ space: 'memory', kind: 'ram', name: 'System RAM', base: 0x100000n, limit: 0x7fffffffn }],
  });
  expect(buses[0].facts).toMatchObject({
    lastBus: 0x4f,
    numaNode: 1,
    apertures: [{ base: 0x900000000n, busBase: 0x40000000n }],
  });
});

test('counts an error once, and caps its lines', async () => {
  const report = [
    'pcieport 0000:00:1c.0: AER: Corrected error received: 0000:01:00.0',
    'nvme 0000:01:00.0: PCIe Bus Error: severity=Corrected, type=Physical Layer, (Receiver ID)',
    'nvme 0000:01:00.0:   device [144d:a808] error status/mask=00000001/0000e000',
  ];
  const { facts } = (await bootOf(...Array(500).fill(report).flat())).functions[1];
  expect(facts).toMatchObject({ driver: 'nvme', deviceId: 0xa808 });
  expect(facts.errorReports).toEqual([{ severity: 'correctable', status: 1, mask: 0xe000, count: 500 }]);
  expect(facts.log.length).toBeLessThan(50);
});

test('an unplugged function leaves its lines to its port, and can come back', async () => {
  const unplugged = [
    'pci 0000:00:1c.0: PCI bridge to [bus 01]',
    `pci 0000:01:00.0: ${NIC}`,
    'pcieport 0000:00:1c.0: pciehp: Slot(1): Card not present',
  ];
  const { functions, warnings } = await bootOf(...unplugged);
  expect(functions.map(({ facts }) => facts.log.map(({ text }) => text))).toEqual([unplugged]);
  expect(warnings[0].message).toContain('01:00.0');
  expect((await bootOf(...unplugged, unplugged[1])).functions).toHaveLength(2);
});

test('a function removed in trouble stays, and one only mentioned is left out, each with a warning', async () => {
  const { functions, warnings } = await bootOf(
    'pci 0000:00:14.0: PME# supported from D3hot',
    'pci 0000:00:1c.0: PCI bridge to [bus 01]',
    `pci 0000:01:00.0: ${NIC}`,
    'pci 0000:01:00.0: BAR 0 [mem size 0x00004000]: failed to assign',
    'pcieport 0000:00:1c.0: pciehp: Slot(1): Link Down',
  );
  expect(functions.map(({ address }) => address.device)).toEqual([0x1c, 0]);
  expect(warnings.map(({ message }) => message).join()).toMatch(
    /removes 1 function \(01:00.0\).*Left out 1 function \(00:14.0\)/,
  );
});

test('tells another boot from overlapping searches of one', async () => {
  expect((await listingsOf(LOG + LOG)).map(({ isAnotherBoot }) => isAnotherBoot)).toEqual([false, true]);
  const search = (word) =>
    `${LOG.split('\n')
      .filter((line) => line.includes(word))
      .join('\n')}\n`;
  expect(await listingsOf(search('BAR') + search('pci') + search('class'))).toHaveLength(1);
});

test('any lines in any order, cut anywhere, are read or refused', async () => {
  const line = fc.tuple(fc.constantFrom(...LOG.split('\n').filter((each) => /pci/i.test(each))), fc.nat(300));
  const property = fc.asyncProperty(fc.array(line, { maxLength: 40 }), async (lines) => {
    const outcome = await read(lines.map(([text, end]) => text.slice(0, end)).join('\n')).catch((error) => error);
    expect(outcome instanceof InputError || Array.isArray(outcome.functions)).toBe(true);
  });
  await fc.assert(property, { seed: 4, numRuns: 60 });
});
