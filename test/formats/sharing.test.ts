import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/pci/problems';
import {
  bridge,
  endpoint,
  expressPort,
  fixture,
  physicalFunction,
  read,
  sessionOf,
  virtualFunction,
} from '../support/reading';

const BASE = 'https://example.org/';

describe('serial numbers', () => {
  /** 52-54-00-ff-ff-12-34-56 as lspci prints it, and as the registers hold it. */
  const SERIAL = /52-54-00-ff-ff|563412ffff005452/;
  const withSerial = (dwords) =>
    endpoint(
      '01:00.0',
      { ...expressPort(0), 0x100: 0x14010001, 0x140: 0x00010003, 0x144: 0xff123456, 0x148: 0x525400ff, ...dwords },
      4096,
    );

  test.each([
    ['a dump', fixture('q35-expanders/lspci-nnvvvxxxx.txt')],
    ['text', fixture('q35-expanders/lspci-vvv.txt')],
    ['a vendor’s copy', withSerial({ 0x200: 0xff123456, 0x204: 0x525400ff })],
    ['a dump that lacks a row of the list', withSerial({}).replace(/^100:.*\n/m, '')],
    ['a list that loops before them', withSerial({ 0x100: 0x10010001 })],
    ['a line that is not understood', '01:00.0 0200: 8086:10d3\n\tNUMA node: 0\n\tBoard serial 52-54-00-ff-ff\n'],
    [
      'product data',
      '01:00.0 0200: 8086:10d3\n\tCapabilities: [48] Vital Product Data\n\t\t[SN] Serial number: 52-54-00-ff-ff\n',
    ],
  ])('in %s are stripped unless they are kept', async (_, input) => {
    const session = await sessionOf(input);
    const { url, serialCount } = session.link(BASE, {});
    expect(serialCount).toBe(1);
    expect((await sessionOf(url)).savedFile({ keepSerials: true })).not.toMatch(SERIAL);
    expect(session.savedFile({})).not.toMatch(SERIAL);
    expect(session.savedFile({ keepSerials: true })).toMatch(SERIAL);
  });

  test('become unknown, and nothing around them does', async () => {
    const { config } = (await sessionOf((await sessionOf(withSerial({}))).savedFile({}))).open.tree.nodes[0].fn;
    expect([config.isKnown(0, 0x144), config.isKnown(0x14c)]).toEqual([true, true]);
    expect([config.read(0x144, 4).known, config.read(0x148, 4).known]).toEqual([0, 0]);
  });
});

describe('a branch', () => {
  const machine = [
    bridge('00:01.0', 1, 1, expressPort(4)),
    bridge('00:02.0', 2),
    physicalFunction('00:03.0', { count: 1, offset: 8, stride: 1 }),
    virtualFunction('00:04.0'),
    ...['01:00.0', '01:00.1', '01:01.0', '02:01.0', '02:01.1', '02:02.0', '80:05.0'].map((address) =>
      endpoint(address),
    ),
  ].join('');

  test.each([
    ['a bridge holds what is behind it', '0000:00/02.0', '00:02.0 02:01.0 02:01.1 02:02.0'],
    ['a function holds its path and its card', '0000:00/02.0/01.1', '00:02.0 02:01.0 02:01.1'],
    ['an ARI function holds its whole card', '0000:00/01.0/00.0', '00:01.0 01:00.0 01:00.1 01:01.0'],
    ['a virtual function on a root bus holds its physical function', '0000:00/04.0', '00:03.0 00:04.0'],
    ['a root bus holds no other', '0000:80', '80:05.0'],
  ])('of %s', async (_, branch, expected) => {
    const { functions } = await read((await sessionOf(machine)).link(BASE, { branch }).url);
    expect(functions.map(({ address }) => address.slice(5)).join(' ')).toBe(expected);
  });

  test('that does not exist is refused', async () => {
    const session = await sessionOf(machine);
    expect(() => session.link(BASE, { branch: '0000:00/1f.0' })).toThrow(InputError);
  });
});
