import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { textSource } from '../../src/formats/source';
import { InputError } from '../../src/pci/problems';
import { byteSource, endpoint, fixture, read, sessionOf } from '../support/reading';

async function refusalOf(input) {
  const error = await sessionOf(input).catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

const binary = (text) => byteSource(Buffer.from(text, 'latin1'));

test.each([
  ['empty', ''],
  ['lsusb', 'Bus 001 Device 001: ID 1d6b:0002 Linux Foundation 2.0 root hub\n'],
  ['no PCI devices', 'Dear all,\n10:15.3 was when it crashed\n'],
  ['JSON', '{"name": "left-pad"}'],
  ['not installed', 'bash: lspci: command not found\n'],
  ['picture', binary('\x89PNG\r\n\x1a\n\0\0\0\rIHDR')],
  ['archive', binary('7z\xbc\xaf\x27\x1c')],
  ['binary data', binary('\x01\x02\x03\x04'.repeat(99))],
])('a refusal says "%s", and what to run', async (kind, input) => {
  expect(await refusalOf(input)).toMatch(new RegExp(`${kind}.*sudo lspci`));
});

describe('limits', () => {
  const endless = (text) => ({
    name: 'endless',
    async *chunks() {
      for (const chunk = Buffer.from(text.repeat(65536 / text.length)); ;) yield chunk;
    },
  });
  const functions = (count) =>
    Array.from({ length: count }, (_, index) => {
      const [domain, bus, device] = [index >> 16, (index >> 8) & 0xff, (index >> 3) & 31].map((part) =>
        part.toString(16).padStart(2, '0'),
      );
      return `00${domain}:${bus}:${device}.${index & 7} 0200: 8086:10d3\n`;
    }).join('');

  test('a file over 1 GiB is refused unread', async () => {
    expect(await refusalOf({ name: 'huge', size: 2 ** 30 + 1, chunks: () => expect.unreachable() })).toMatch(/1 GiB/);
  });

  test('65,536 functions open, and one more is refused', async () => {
    expect((await sessionOf(functions(65_536))).open.tree.nodes.length).toBe(65_536);
    expect(await refusalOf(functions(65_537))).toMatch(/65,536 functions/);
  });

  test('an endless line is refused', async () => expect(await refusalOf(endless('x'))).toMatch(/1 MiB/));

  test('endless text with no PCI data is refused', async () => {
    expect(await refusalOf(endless(`${'no data '.repeat(63)}\n`))).toMatch(/32 MiB/);
  });
});

describe('gzip', () => {
  const packed = gzipSync(fixture('q35-expanders/lspci-nnvvvxxxx.txt'));

  test('is unpacked', async () => expect((await read(byteSource(packed))).functions).toHaveLength(14));

  test('that is cut off gives what it has, with a warning', async () => {
    expect((await read(byteSource(packed.subarray(0, -500)))).messages).toMatch(/gzip file is damaged or cut off/);
  });

  test('that gives nothing is refused', async () => {
    expect(await refusalOf(byteSource(packed.subarray(0, 12)))).toMatch(/gzip file is damaged/);
  });
});

test('a refused or cancelled read leaves the open machine as it was', async () => {
  const session = await sessionOf(endpoint('00:01.0'));
  const { open } = session;
  await expect(session.read([textSource('note', 'hello')])).rejects.toThrow(InputError);
  const cancel = () => Promise.reject(new Error('Cancelled'));
  await expect(session.read([textSource('dump', endpoint('00:02.0'))], 'replace', cancel)).rejects.toThrow('Cancelled');
  expect(session.open).toBe(open);
});
