import { expect, test } from 'vitest';
import { partsOf } from '../../../src/engine/views/parts';
import { bridge, endpoint, expressPort, physicalFunction, sessionOf, virtualFunction } from '../../support/reading';

// Device/Port Type values of the PCI Express Capabilities register.
const [ROOT_PORT, UPSTREAM_PORT, DOWNSTREAM_PORT] = [4, 5, 6].map(expressPort);

async function behindRootPort(dumps, unfolded = []) {
  const { open } = await sessionOf(bridge('00:01.0', 1, 9, ROOT_PORT) + dumps.join(''));
  const [root] = partsOf(open, new Set(unfolded));
  return root.branches.map(({ part }) => part);
}

const switchWithTwoEmptyPorts = [
  bridge('01:00.0', 2, 6, UPSTREAM_PORT),
  ...[0, 1, 2, 3].map((port) => bridge(`02:0${port}.0`, 3 + port, 3 + port, DOWNSTREAM_PORT)),
  endpoint('03:00.0'),
  endpoint('04:00.0'),
];

test('a switch is one box, with a card on each port in use', async () => {
  const parts = await behindRootPort(switchWithTwoEmptyPorts);
  expect(parts).toMatchObject([{ kind: 'switch', title: 'Switch', address: '01:00.0' }]);
  expect(parts[0].branches).toMatchObject([
    { port: { address: '02:00.0' }, part: { kind: 'card', address: '03:00.0' } },
    { port: { address: '02:01.0' }, part: { kind: 'card', address: '04:00.0' } },
  ]);
});

test('empty ports fold into a count until they are unfolded', async () => {
  const [{ folds }] = await behindRootPort(switchWithTwoEmptyPorts);
  expect(folds).toMatchObject([{ label: '2 empty', isOpen: false }]);
  const [{ branches }] = await behindRootPort(switchWithTwoEmptyPorts, [folds[0].key]);
  expect(branches.map(({ part }) => part.kind)).toEqual(['card', 'card', 'empty', 'empty']);
});

test('a multi-function device is one card', async () => {
  const parts = await behindRootPort([endpoint('01:00.0', { 0x0c: 0x800000 }), endpoint('01:00.1')]);
  expect(parts).toMatchObject([{ kind: 'card', address: '01:00.0', badge: '2 fn' }]);
});

test('virtual functions fold into their physical function’s card', async () => {
  const parts = await behindRootPort([
    physicalFunction('01:00.0', { count: 3, offset: 0x80, stride: 2 }),
    ...['01:10.0', '01:10.2', '01:10.4'].map(virtualFunction),
  ]);
  expect(parts).toMatchObject([{ kind: 'card', address: '01:00.0', badge: '+3 VFs' }]);
  expect(parts[0].ids).toHaveLength(4);
});

test('a bare tree is drawn with switches, and coloured by its names', async () => {
  const { open } = await sessionOf(
    [
      '-[0000:00]---01.0-[01-06]----00.0-[02-06]--+-00.0-[03]----00.0  NVIDIA Corporation GA100 [A100 PCIe 40GB]',
      '                                           +-01.0-[04]----00.0  Acme NVMe SSD',
      '                                           +-02.0-[05]--',
      '                                           \\-03.0-[06]--',
      '',
    ].join('\n'),
  );
  const [{ part }] = partsOf(open, new Set())[0].branches;
  expect(part).toMatchObject({ kind: 'switch', folds: [{ label: '2 empty' }] });
  expect(part.branches.map((branch) => branch.part.category)).toEqual(['display', 'storage']);
});

test('a port is not called empty when the input does not say which bus it leads to', async () => {
  const session = await sessionOf('00:01.0 0604: 1b36:000c\n00:02.0 0604: 1b36:000c\n01:00.0 0200: 8086:10d3\n');
  expect(partsOf(session.open, new Set())[0].folds).toMatchObject([{ label: '2 ports' }]);
  expect(session.overview().outline[1].leadsTo).toBe('bus unknown');
});
