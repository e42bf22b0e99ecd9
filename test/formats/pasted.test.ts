/** Text as it reaches bug reports has to read as the clean capture does. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fixture, read, reportOf, sessionOf } from '../support/reading';

const capture = (name) => fixture(`q35-expanders/${name}.txt`);
const eachLine = (text, change) => text.trimEnd().split('\n').map(change).join('\n') + '\n';
const functionsOf = async (text) => (await read(text)).functions;
const expectSame = async (text, clean) => expect(await functionsOf(text)).toEqual(await functionsOf(clean));
const essentials = async (text) =>
  (await functionsOf(text)).map(({ address, vendorId, deviceId, parent, bars }) => [
    address,
    vendorId,
    deviceId,
    parent,
    bars,
  ]);
const onTerminal = (text, width) =>
  text
    .replaceAll('\t', ' '.repeat(8))
    .replace(new RegExp(`.{${width}}(?=.)`, 'g'), '$&\n')
    .replace(/ +$/gm, '');
const byWords = (text, width) => text.replace(new RegExp(`^(?=.{${width + 1}})(.{1,${width}}) `, 'gm'), '$1\n');

const PORT = '00:01.0 PCI bridge [0604]: Intel Corporation Device [8086:1901] (rev 05)';
const CARD = '01:00.0 Ethernet controller [0200]: Intel Corporation 82574L Gigabit Network Connection [8086:10d3]';

describe.each(['lspci-nn', 'lspci-nnk', 'lspci-vvv'])('%s', (name) => {
  const clean = capture(name);

  test.each([
    ['commented out', (line) => `# ${line}`],
    ['numbered by cat -n', (line, at) => `${String(at + 1).padStart(6)}\t${line}`],
    ['through logger', (line) => `Mar  3 10:00:01 node01 root: ${line}`],
    ['through rsyslog', (line) => `2026-03-03T10:00:01.123456+01:00 node01 lspci: ${line.replaceAll('\t', '#011')}`],
    ['from a service', (line) => `Mar 03 10:00:01 node01 sh[812]: ${line.replaceAll('\t', '#011')}`],
    ['from pdsh', (line) => `node01: ${line}`],
    ['from grep -H', (line) => `pci.txt:${line}`],
    ['from Debian’s installer', (line) => `lspci -knn: ${line}`],
    ['in a table', (line) => `| ${line} |`],
    ['as a JSON list', (line) => `    ${JSON.stringify(line)},`],
  ])('%s', (_, change) => expectSame(eachLine(clean, change), clean));

  test('as one JSON string', () => expectSame(`"stdout": ${JSON.stringify(clean)},\n`, clean));
});

test.each(['lspci-nn', 'lspci-nnk'])('%s without its line ends', (name) =>
  expectSame(capture(name).replace(/\s+/g, ' '), capture(name)),
);

test('two hosts’ lines are two machines', async () => {
  const session = await sessionOf(
    `one: ${CARD}\ntwo: ${CARD.replace('10d3', '100e').replace('01:', '02:')}\ntwo: ${CARD.replace('10d3', '100e')}\n`,
  );
  expect(session.machines()).toHaveLength(2);
});

describe('broken lines', () => {
  test.each([
    ['dmesg', 'a terminal', onTerminal],
    ['dmesg', 'a mailer', byWords],
    ['lspci-nnvvvxxxx', 'a terminal', onTerminal],
  ])('of %s by %s are joined', async (name, _, wrap) => {
    const expected = await essentials(capture(name));
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 70, max: 100 }), async (width) => {
        expect(await essentials(wrap(capture(name), width))).toEqual(expected);
      }),
      { seed: 9, numRuns: 6 },
    );
  });

  test('are not seen in lines that are merely alike', async () => {
    const ports = [0, 1, 2, 3].map(
      (at) => `${CARD.replace('.0', `.${at}`)}\nKernel driver in use: ${'e'.repeat(at + 3)}\n`,
    );
    expect((await functionsOf(ports.join(''))).map(({ driver }) => driver)).toEqual(['eee', 'eeee', 'eeeee', 'eeeeee']);
  });
});

describe('a heading', () => {
  test.each([
    [`${CARD} <-- this one`, {}],
    [`${CARD}   Driver: vfio-pci`, { driver: 'vfio-pci' }],
    [`${CARD} IOMMU group 7`, { iommuGroup: 7 }],
    ['01:00.0 Class 0200: 8086:10d3 e1000e', { driver: 'e1000e' }],
  ])('%s keeps its ids', async (line, more) =>
    expect(await functionsOf(`${line}\n`)).toMatchObject([{ vendorId: '8086', deviceId: '10d3', ...more }]),
  );

  test('that is cut short leaves the revision unknown', async () =>
    expect((await functionsOf(`${CARD} (re\n`))[0].revision).toBeNull());

  test('keeps the lines after a mark of omission', async () => {
    const { at } = await read(
      `${PORT}\n[...]\n\tBus: primary=00, secondary=01, subordinate=01, sec-latency=0\n${CARD}\n`,
    );
    expect(at('01:00.0').parent).toBe('0000:00:01.0');
  });

  test('from lspci -P is left out with a warning where its bus is unknown', async () => {
    const { functions, messages } = await read(`${PORT}\n${CARD.replace('01:', '00:01.0/')}\n`);
    expect(functions).toHaveLength(1);
    expect(messages).toMatch(/Left out 1 function.*-PP/);
  });
});

test.each([
  ['a folder’s name', `/sys/kernel/iommu_groups/4\n  ${PORT}\n  ${CARD}\n`],
  ['ls', '/sys/kernel/iommu_groups/4/devices:\n0000:00:01.0  0000:01:00.0\n'],
  ['tree lines', `IOMMU Group 4\n├── ${PORT}\n└── ${CARD}\n`],
  ['a colon before the number', `IOMMU group: 4 ${PORT}\nIOMMU group: 4 ${CARD}\n`],
])('IOMMU groups are read from %s', async (_, text) =>
  expect((await functionsOf(text)).map(({ iommuGroup }) => iommuGroup)).toEqual([4, 4]),
);

test('a tree may lack its first dash', () => expectSame(capture('lspci-tvnn').slice(1), capture('lspci-tvnn')));

test('a function that fell off the bus keeps the BARs that the kernel remembers', async () => {
  const [card] = await functionsOf(
    `${CARD} (rev ff) (prog-if ff)\n\t!!! Unknown header type 7f\n\tRegion 0: Memory at f6000000 (32-bit, non-prefetchable) [size=16M]\n`,
  );
  expect(card.bars).toMatchObject([{ index: 0, base: '0xf6000000', size: '0x1000000' }]);
});

describe('a kernel log', () => {
  const log = capture('dmesg');

  test.each([
    ['behind another program’s prefix', (line) => `vm-test # ${line}`],
    ['in a table', (line) => `| ${line} |`],
  ])('is read %s', async (_, change) => {
    expect(await essentials(eachLine(log, change))).toEqual(await essentials(log));
  });

  test('is read without its line ends', async () =>
    expect(await essentials(log.replace(/\r?\n/g, ' '))).toEqual(await essentials(log)));

  test.each([
    'pci 0000:01:00.0: found [10de:2482] class 000300 header type 00',
    'PCI: Found 0000:01:00.0 [10de/2482] 000300 00',
  ])('of Linux 2.6 names a function in "%s"', async (line) =>
    expect(await functionsOf(`${line}\n`)).toMatchObject([{ vendorId: '10de', deviceId: '2482', classId: '0300' }]),
  );

  test('gives the errors that firmware handled', async () => {
    const record = ['event severity: fatal', '  device_id: 0000:01:00.0', '  vendor_id: 0x14e4, device_id: 0x165f'];
    const session = await sessionOf(record.map((line) => `{1}[Hardware Error]: ${line}\n`).join(''));
    expect(reportOf(session).functions).toMatchObject([{ vendorId: '14e4', deviceId: '165f' }]);
    expect(session.open.tree.nodes[0].fn.facts.errorReports).toEqual([{ severity: 'fatal', count: 1 }]);
  });
});

describe('a guest’s settings', () => {
  const GUEST = 'qemu-system-x86_64 -machine q35 -nodefaults -device pcie-root-port,id=port,bus=pcie.0,chassis=1\n';

  test('are read from quoted-printable mail', () =>
    expectSame(GUEST.replaceAll('=', '=3D').replace('root-', 'ro=\not-'), GUEST));

  test('are read with the program alone on its line', () => expectSame(GUEST.replaceAll(' -', '\n-'), GUEST));

  test('that are cut off leave the listing beside them open, with a warning', async () => {
    const { functions, messages } = await read(
      `${PORT}\n${CARD}\n\n<domain type='kvm'>\n  <name>guest</name>\n  <devices`,
    );
    expect(functions).toHaveLength(2);
    expect(messages).toMatch(/is left out/);
  });
});
