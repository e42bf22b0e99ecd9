import { expect, test } from 'vitest';
import { iommuMembersOf } from '../../src/engine/iommu-groups';
import { inspect } from '../../src/engine/views/inspection';
import { shortAddress } from '../../src/pci/address';
import { ACS_OFF, ACS_ON, expressBridge, expressFunction, openOf, switchedMachine } from '../support/express-paths';
import { bridge, endpoint, expressPort, physicalFunction, read, virtualFunction } from '../support/reading';

const groupsIn = (open) =>
  [...iommuMembersOf(open).values()].map((nodes) => nodes.map(({ address }) => shortAddress(address)).join(' '));
const isolatingPort = expressBridge('00:01.0', 4, [1, 2], ACS_ON);

test('a port without ACS shares a group with what is below it', async () => {
  const open = await switchedMachine({ root: ACS_ON });
  expect(groupsIn(open)).toEqual(['00:01.0', '01:00.0', '02:00.0 03:00.0', '02:01.0 04:00.0']);
});

test('ACS counts only if it reaches the root', async () => {
  expect(groupsIn(await switchedMachine({ root: ACS_ON, down: ACS_ON }))).toHaveLength(6);
  expect(groupsIn(await switchedMachine({ down: ACS_ON }))).toHaveLength(1);
});

test('controls that are all off count as on for x86 only', async () => {
  const parts = { root: ACS_OFF, down: ACS_OFF };
  const host = (vendor) => expressFunction('00:00.0', undefined, { 0: 0x12340000 | vendor, 8: 0x06000000 });
  expect(groupsIn(await switchedMachine(parts, host(0x8086)))).toHaveLength(7);
  expect(groupsIn(await switchedMachine(parts, host(0x1b36)))).toHaveLength(2);
  expect(groupsIn(await switchedMachine({ ...parts, root: ACS_ON }, host(0x8086)))).toHaveLength(5);
});

test('the functions of a device share a group unless they have ACS', async () => {
  const functions = [{}, {}, ACS_ON].map((dwords, index) => expressFunction(`01:00.${index}`, 0, dwords));
  expect(groupsIn(await openOf(isolatingPort, ...functions))).toEqual(['00:01.0', '01:00.0 01:00.1', '01:00.2']);
});

test('a conventional bus is one group with its bridge', async () => {
  const open = await openOf(isolatingPort, expressBridge('01:00.0', 7, [2]), endpoint('02:01.0'), endpoint('02:02.0'));
  expect(groupsIn(open)).toEqual(['00:01.0', '01:00.0 02:01.0 02:02.0']);
});

test('each virtual function stands alone', async () => {
  const physical = physicalFunction('01:00.0', { count: 2, offset: 1, stride: 1 });
  const open = await openOf(isolatingPort, physical, virtualFunction('01:00.1'), virtualFunction('01:00.2'));
  expect(groupsIn(open)).toHaveLength(4);
});

test('unknown ACS gives no prediction', async () => {
  expect(groupsIn(await openOf(bridge('00:01.0', 1, 1, expressPort(4)), expressFunction('01:00.0', 0)))).toEqual([]);
  expect(groupsIn(await openOf('00:02.0 0200: 8086:10d3\n'))).toEqual([]);
});

test('stated groups win, and predicted ones are marked and keep clear of them', async () => {
  const stated = (address, group) => endpoint(address).replace('\n', `\n\tIOMMU group: ${group}\n`);
  const input = stated('00:02.0', 0) + stated('00:02.1', 1) + endpoint('00:03.0');
  const { functions } = await read(input);
  expect(functions.map((each) => [each.iommuGroup, each.iommuGroupPredicted])).toEqual([
    [0, undefined],
    [1, undefined],
    [2, true],
  ]);
  expect(Object.fromEntries(inspect(await openOf(input), '0000:00/03.0').facts)).toMatchObject({
    'IOMMU group': expect.stringContaining('predicted'),
    'UEFI path': 'PciRoot(0x0)/Pci(0x3,0x0)',
  });
});
