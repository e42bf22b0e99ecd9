import { expect, test } from 'vitest';
import { addressMapOf } from '../../../src/engine/views/address-map';
import { pathTo, regionsOf } from '../../../src/engine/views/regions';
import { bridge, endpoint, GiB, KiB, mem32, MiB, opened, pref64, root } from '../../support/machines';
import { fixture, sessionOf } from '../../support/reading';

const session = await sessionOf(fixture('q35-expanders/lspci-nnvvvxxxx.txt'));
const { functions } = JSON.parse(fixture('q35-expanders/state.json'));
const bars = functions.flatMap(({ address, parent, bars }) =>
  bars.map(({ index, kind, base, size }) => ({
    address: address.slice(5),
    parent: parent?.slice(5),
    index,
    space: kind === 'io' ? 'io' : 'memory',
    range: { base: BigInt(base), limit: BigInt(base) + BigInt(size) - 1n },
  })),
);

const blocksOf = (...functions) => addressMapOf(opened(root(functions)), { space: 'memory' }).blocks;
const barsIn = (blocks) => blocks.filter(({ kind }) => kind === 'bar');

test.each(bars)('BAR $index of $address lies where QEMU has it', ({ address, parent, space, range }) => {
  const path = pathTo(regionsOf(session.open, space), (each) => each.kind === 'bar' && each.range.base === range.base);
  expect(path).toMatchObject([
    { kind: 'aperture' },
    ...(parent ? [{ kind: 'window', address: parent }] : []),
    { address, range },
  ]);
});

test('each BAR claims its last byte, and not the next', () => {
  for (const { address, index, space, range } of bars) {
    const claimant = new RegExp(`is ${address} .*BAR ?${index}`);
    expect(session.claim(space, range.limit.toString(16)).message).toMatch(claimant);
    expect(session.claim(space, (range.limit + 1n).toString(16)).message).not.toMatch(claimant);
  }
});

test.each([
  ['0xC060_0010', /is 41:00.0 .* \+ 0x10\./],
  ['c0700000', /inside 40:00.0 .* nothing there claims it/],
  ['1000', /^Nothing in this input claims/],
  ['nvme', /^Type an address in hex/],
])('looking up %s says %s', (text, message) => {
  expect(session.claim('memory', text).message).toMatch(message);
});

test('zooming into a window shows its BARs in order, and the free space after them', () => {
  const { key } = session
    .addressMap({ space: 'memory' })
    .blocks.find(({ kind, base }) => kind === 'window' && base === 'c0a0_0000');
  expect(session.addressMap({ space: 'memory', focus: key }).blocks).toMatchObject([
    { kind: 'window', address: '80:00.0', size: '2 MiB' },
    { kind: 'bar', base: 'c0a0_0000', size: '128 KiB' },
    { kind: 'bar', base: 'c0a2_0000', size: '128 KiB' },
    { kind: 'bar', base: 'c0a4_0000', size: '16 KiB' },
    { kind: 'gap', base: 'c0a4_4000', limit: 'c0bf_ffff' },
  ]);
});

test('a 4 KiB BAR and a 64 GiB one both get a readable row', () => {
  const [small, large] = barsIn(blocksOf(endpoint('01.0', mem32(4n * KiB, 3n * GiB), pref64(64n * GiB, 64n * GiB))));
  expect(small.height).toBeGreaterThanOrEqual(16);
  expect(large.height).toBeGreaterThan(small.height);
  expect(large.height).toBeLessThan(100);
});

test('BARs that overlap name each other', () => {
  const blocks = blocksOf(endpoint('01.0', mem32(MiB, 3n * GiB)), endpoint('02.0', mem32(KiB, 3n * GiB + KiB)));
  expect(barsIn(blocks)).toMatchObject([
    { address: '00:01.0', fault: expect.stringContaining('overlaps 00:02.0') },
    { address: '00:02.0', fault: expect.stringContaining('overlaps 00:01.0') },
  ]);
});

test('a BAR outside its bridge’s windows is marked', () => {
  const port = bridge('01.0', [endpoint('00.0', mem32(MiB, 2n * GiB))], { buses: [1, 1], memory: [3n * GiB, MiB] });
  expect(barsIn(blocksOf(port))).toMatchObject([{ address: '01:00.0', fault: 'outside the windows of 00:01.0' }]);
});

test('a BAR with no address is listed as unassigned', () => {
  const map = addressMapOf(opened(root([endpoint('01.0', mem32(16n * MiB))])), { space: 'memory' });
  expect(map).toMatchObject({ blocks: [], unassigned: [{ address: '00:01.0', size: '16 MiB' }] });
});

test('a window is not called empty when the input only leaves its BARs out', async () => {
  const log = [
    'pci 0000:00:01.0: [1b36:000c] type 01 class 0x060400',
    'pci 0000:00:02.0: [1b36:000c] type 01 class 0x060400',
    'pci 0000:01:00.0: [8086:10d3] type 00 class 0x020000',
    'pci 0000:00:01.0: PCI bridge to [bus 01]',
    'pci 0000:00:01.0:   bridge window [mem 0xc0000000-0xc00fffff]',
    'pci 0000:00:02.0: PCI bridge to [bus 02]',
    'pci 0000:00:02.0:   bridge window [mem 0xc0100000-0xc01fffff]',
  ];
  const { blocks } = addressMapOf((await sessionOf(`${log.join('\n')}\n`)).open, { space: 'memory' });
  expect(blocks.filter(({ kind }) => kind === 'window').map(({ folded }) => folded)).toEqual([
    'contents unknown',
    'empty',
  ]);
});
