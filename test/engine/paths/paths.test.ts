import { expect, test } from 'vitest';
import { consoleOn } from '../../support/drivers';
import { runLine } from '../../../src/engine/console/run-line';
import { matrix } from '../../../src/engine/paths/matrix';
import { routeBetween } from '../../../src/engine/paths/route';
import { shortAddress } from '../../../src/pci/address';
import { bridge, endpoint, opened, root } from '../../support/machines';

const [ENDPOINT, ROOT_PORT, UPSTREAM, DOWNSTREAM] = [0, 4, 5, 6];
const REQUEST_REDIRECT = 4;

/** Gen4 x16 with 256-byte payloads, unless told otherwise. */
function pcie(fn, type, { generation = 4, width = 16, payloadCode = 1, acs = undefined } = {}) {
  fn.config.write(0x06, 2, 0x10);
  fn.config.write(0x34, 1, 0x40);
  fn.config.write(0x40, 4, 0x0002_0010 | (type << 20));
  fn.config.write(0x48, 2, payloadCode << 5);
  for (const offset of [0x4c, 0x52]) fn.config.write(offset, 2, generation | (width << 4));
  if (acs !== undefined) {
    fn.config.write(0x100, 4, 0x0001_000d);
    fn.config.write(0x104, 4, 0x7f | (acs << 16));
  }
  return fn;
}
const card = (options?, slot = '00.0') => pcie(endpoint(slot), ENDPOINT, options);
const port = (type, slot, bus, children, options?) =>
  pcie(bridge(slot, children, { buses: [bus, bus] }), type, options);

/** 03:00.0, 03:00.1 and 04:00.0 share a switch, 07:00.0 is a switch further down, and 08:00.0 has its own root port. */
function switched({ acs = undefined, first = {}, uplink = { width: 8 } } = {}) {
  const lower = port(UPSTREAM, '00.0', 6, [port(DOWNSTREAM, '00.0', 7, [card()], { acs: REQUEST_REDIRECT })]);
  const ports = [
    port(DOWNSTREAM, '00.0', 3, [card(first), card(first, '00.1')], { acs }),
    port(DOWNSTREAM, '01.0', 4, [card()]),
    port(DOWNSTREAM, '02.0', 5, [lower]),
  ];
  return root([
    port(ROOT_PORT, '01.0', 1, [port(UPSTREAM, '00.0', 2, ports, uplink)], uplink),
    port(ROOT_PORT, '02.0', 8, [card()]),
  ]);
}
const nodeAt = (open, address) => open.tree.nodes.find((node) => shortAddress(node.address) === address);
const routeIn = (open, from, to?) => routeBetween(open, nodeAt(open, from), to && nodeAt(open, to));
const addresses = ({ hops }) => hops.map(({ address }) => address).join(' ');

test('peers turn round at their switch, clear of its narrow uplink', () => {
  const route = routeIn(opened(switched()), '03:00.0', '04:00.0');
  expect(addresses(route)).toBe('03:00.0 02:00.0 01:00.0 02:01.0 04:00.0');
  expect(route.traffic.map(({ outcome }) => outcome)).toEqual(['direct', 'direct']);
  expect(route.narrowest.encoded).toBeCloseTo(31.508, 2);
  expect(route.narrowest.usable).toBeCloseTo((31.508 * 256) / 280, 2);
});

test('ACS forces one direction up through the uplink', () => {
  const route = routeIn(opened(switched({ acs: REQUEST_REDIRECT })), '03:00.0', '04:00.0');
  expect(addresses(route)).toBe('03:00.0 02:00.0 01:00.0 00:01.0 0000:00 00:01.0 01:00.0 02:01.0 04:00.0');
  expect(route.traffic.map(({ outcome }) => outcome)).toEqual(['redirected', 'direct']);
  expect(route.traffic[0].text).toContain('at 02:00.0');
  expect(route.narrowest.encoded).toBeCloseTo(15.754, 2);
});

test('ACS below the turning switch changes nothing', () => {
  expect(routeIn(opened(switched()), '07:00.0', '04:00.0').traffic[0].outcome).toBe('direct');
});

test('functions of one card cross no link', () => {
  expect(routeIn(opened(switched()), '03:00.0', '03:00.1').throughput.headline).toBe('No link');
});

test.each([
  [{ generation: 1, width: 1, payloadCode: 0 }, (0.25 * 128) / 152],
  [{ generation: 6, width: 1 }, (((8 * 236) / 256) * 256) / 272],
])('encoding and headers come off the way to the CPU: %o', (first, usable) => {
  expect(routeIn(opened(switched({ first })), '03:00.0').narrowest.usable).toBeCloseTo(usable, 3);
});

test('what the input leaves out stays unknown', () => {
  const open = opened(switched({ acs: 0 }));
  nodeAt(open, '02:00.0').fn.config.forget(0x100, 0x1000);
  nodeAt(open, '03:00.0').fn.config.forget(0x48, 0x4a);
  const route = routeIn(open, '03:00.0', '04:00.0');
  expect(route.traffic[0].outcome).toBe('unknown');
  expect(route.throughput.headline).toBe('At most 31.5 GB/s');
});

test('the matrix uses the terms of nvidia-smi', () => {
  const on = (bus, numaNode) => ({ ...root([card()], bus), facts: { numaNode } });
  const open = opened({ ...switched(), facts: { numaNode: 0 } }, on(0x40, 0), on(0x80, 1), on(0xc0, undefined), {
    ...on(0xe0, undefined),
    detached: true,
  });
  expect(matrix(open).cells[0]).toEqual(['X', 'PIX', 'PIX', 'PXB', 'PHB', 'NODE', 'SYS', 'N/S', '?']);
});

test('a large matrix comes in pages', () => {
  const open = opened(...Array.from({ length: 100 }, (_, bus) => root([endpoint('00.0')], bus)));
  const { pages, rows, columns } = matrix(open, 2, 0);
  expect([pages.at(-1), rows.length, columns.length]).toEqual(['NIC96 to NIC99', 4, 48]);
});

test.each([
  ['path 03:00.0 07:00.0', 'Distance: PXB'],
  ['path cpu 03:00.0', 'Gen4 x8, above 01:00.0'],
  ['path 03:00.0', 'PTM, 03:00.0 to the CPU: The device lacks it'],
  ['path 03:00.0 03:00.0', 'Both ends are 03:00.0'],
  ['path 03:00.0 55:00.0', 'no function at 55:00.0'],
  ['path', 'one or two ends'],
])('the console answers %s', async (line, text) => {
  expect(JSON.stringify((await runLine(opened(switched()), line, {})).output)).toContain(text);
});

test('a bridge is not called a switch on the strength of the tree’s shape', async () => {
  const { run } = await consoleOn(`-[0000:00]---01.0-[01-04]----00.0-[02-04]--+-00.0-[03]----00.0
                                           \\-01.0-[04]----00.0
`);
  expect((await run('path 03:00.0 04:00.0')).printed).toContain('Could turn round behind 01:00.0');
});
