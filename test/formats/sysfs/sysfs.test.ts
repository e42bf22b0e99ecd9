import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { sourcesFor } from '../../../src/cli/sources';
import { folderSource, textSource } from '../../../src/formats/source';
import { barsOf } from '../../../src/registers/bars';
import { byteSource, bytesWith, read, sessionOf } from '../../support/reading';

const PORT = 'sys/devices/pci0000:00/0000:00:1c.0';
const CARD = `${PORT}/0000:03:00.0`;
const FILES = {
  [`${PORT}/vendor`]: '0x8086\n',
  [`${PORT}/device`]: '0xa110\n',
  [`${PORT}/class`]: '0x060400\n',
  [`${CARD}/modalias`]: 'pci:v00008086d000010D3sv00008086sd0000A01Fbc02sc00i00\n',
  [`${CARD}/resource`]: '0x00000000f7c00000 0x00000000f7c1ffff 0x0000000000040200\n',
  [`${CARD}/numa_node`]: '-1\n',
  'sys/bus/pci/slots/7/address': '0000:03:00\n',
};

const root = mkdtempSync(join(tmpdir(), 'pcilens-'));
afterAll(() => rmSync(root, { recursive: true }));
for (const [path, text] of Object.entries(FILES)) {
  mkdirSync(dirname(join(root, path)), { recursive: true });
  writeFileSync(join(root, path), text);
}
mkdirSync(join(root, 'sys/bus/pci/devices'));
for (const path of [PORT, CARD])
  symlinkSync(`../../../${path.slice(4)}`, join(root, 'sys/bus/pci/devices', path.slice(-12)));
symlinkSync('../../../../bus/pci/drivers/e1000e', join(root, CARD, 'driver'));
symlinkSync('../../../../kernel/iommu_groups/12', join(root, CARD, 'iommu_group'));
symlinkSync('../../../../bus/pci', join(root, CARD, 'subsystem'));

test.each(['', 'sys', 'sys/devices', 'sys/bus/pci/devices'])(
  'the folder "%s" gives the tree without `config`',
  async (path) => {
    const { nodes } = (await sessionOf(...(await sourcesFor([join(root, path)])))).open.tree;
    expect(nodes.map(({ address, parent }) => [address.bus, parent?.address.device])).toEqual([
      [0, undefined],
      [3, 0x1c],
    ]);
    const { fn } = nodes[1];
    expect(fn.facts).toMatchObject({ driver: 'e1000e', iommuGroup: 12 });
    expect(fn.facts.numaNode).toBeUndefined();
    expect(barsOf(fn)[0]).toMatchObject({ kind: 'mem32', size: 0x20000n });
  },
);

test('files whose opening has effects stay shut', async () => {
  const shut = ['rom', 'resource0', 'vpd', 'remove', 'net/eth0/address'].map((name) => ({
    name: `${CARD}/${name}`,
    chunks: () => expect.unreachable(),
  }));
  const members = Object.entries(FILES).map(([path, text]) => textSource(path, text));
  const { nodes } = (await sessionOf(folderSource('sys', () => [...shut, ...members]))).open.tree;
  expect(nodes[1].fn.facts.slot).toBe('7');
});

test('/proc/bus/pci/devices gives ids, sizes and the driver', async () => {
  const line = ['03f9', '808610d3', '11', 'e001', 0, 0, 0, 0, 0, 0, 20, 0, 0, 0, 0, 0, 0, 'e1000e'].join('\t');
  const [{ address, fn }] = (await sessionOf(`${line}\n`)).open.tree.nodes;
  expect(address).toEqual({ domain: 0, bus: 3, device: 31, function: 1 });
  expect(fn.facts).toMatchObject({ driver: 'e1000e', irq: 17, bars: [{ kind: 'io', base: 0xe000n, size: 32n }] });
});

test.each([64, 256, 4096])('a raw file of %i bytes takes its address from its name', async (size) => {
  const source = byteSource(Uint8Array.from(bytesWith({ 0: 0x10d38086 }, size)));
  expect((await read({ ...source, name: '0000:03:00.1/config' })).functions[0].address).toBe('0000:03:00.1');
  expect((await read(source)).messages).toMatch(/shown at 00:00.0/);
});
