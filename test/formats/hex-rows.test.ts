import fc from 'fast-check';
import { expect, test } from 'vitest';
import { byteSource, dumpOf, endpoint, read, sessionOf } from '../support/reading';

const RUNS = { seed: 1, numRuns: 60 };
const spaces = fc.constantFrom(64, 256, 4096).chain((size) => fc.uint8Array({ minLength: size, maxLength: size }));
const configOf = async (input) => (await sessionOf(input)).open.tree.nodes[0].fn.config;
const knownBytes = (config) => [...config.bytes.entries()].filter(([at]) => config.knownAt(at) === 0xff);

test('any bytes are read exactly, however the stream is split and its lines end', () =>
  fc.assert(
    fc.asyncProperty(
      spaces,
      fc.integer({ min: 1, max: 999 }),
      fc.constantFrom('\n', '\r\n'),
      async (bytes, chunkSize, end) => {
        const config = await configOf(
          byteSource(Buffer.from(dumpOf('00:01.0', bytes).replaceAll('\n', end)), chunkSize),
        );
        expect([config.bytes, config.isKnown()]).toEqual([bytes, true]);
      },
    ),
    RUNS,
  ));

test('a dump cut anywhere keeps exactly the bytes before the cut', () =>
  fc.assert(
    fc.asyncProperty(spaces, fc.nat(), async (bytes, place) => {
      const whole = dumpOf('00:01.0', bytes);
      const start = whole.indexOf('\n10:');
      const text = whole.slice(0, start + (place % (whole.length - start)));
      const count = text.match(/ [0-9a-f]{2}(?!\S)/g).length;
      expect(knownBytes(await configOf(text))).toEqual([...bytes.subarray(0, count).entries()]);
    }),
    RUNS,
  ));

test('a lost character never makes a wrong byte known', () =>
  fc.assert(
    fc.asyncProperty(spaces, fc.nat(), async (bytes, place) => {
      const whole = dumpOf('00:01.0', bytes);
      const start = whole.indexOf('\n10:');
      const at = start + (place % (whole.length - start));
      const config = await configOf(whole.slice(0, at) + whole.slice(at + 1));
      expect(knownBytes(config).filter(([offset, byte]) => bytes[offset] !== byte)).toEqual([]);
    }),
    RUNS,
  ));

test.each(['30', '80', 'f0'])('a dump that stops before row %s opens with a warning', async (row) => {
  const dump = endpoint('00:02.0');
  const { functions, warnings } = await read(endpoint('00:01.0') + dump.slice(0, dump.indexOf(`\n${row}:`) + 1));
  expect(functions).toHaveLength(2);
  expect(warnings).toEqual([{ message: expect.stringContaining(`00:02.0 is cut off at 0x${row}`), line: 19 }]);
});

test('a missing row is unknown, and the rows after it stay', async () => {
  const text = endpoint('00:01.0').replace(/^20:.*\n/m, '');
  const config = await configOf(text);
  expect([0x1f, 0x20, 0x2f, 0x30].map((at) => config.knownAt(at))).toEqual([0xff, 0, 0, 0xff]);
  expect((await read(text)).messages).toMatch(/missing or damaged, first at 0x20/);
});

test('a damaged row costs only its own bytes', async () => {
  const text = endpoint('00:01.0').replace('20: 00 00', '20: 00 0z');
  const config = await configOf(text);
  expect([0x1f, 0x21, 0x30, 0xff].map((at) => config.knownAt(at))).toEqual([0xff, 0, 0xff, 0xff]);
  expect((await read(text)).messages).toMatch(/missing or damaged, first at 0x20/);
});

test('a damaged dump reads the same whether or not its rows are decoded as text first', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(fc.nat(), fc.constantFrom('', '\n', '\n\n', '0', 'F', 'g', ' ', ':', 'é', 'lspci: oops\n'))),
      fc.integer({ min: 60, max: 4000 }),
      async (edits, chunkSize) => {
        const text = edits.reduce(
          (whole, [place, put]) => whole.slice(0, place % whole.length) + put + whole.slice((place % whole.length) + 1),
          ['00:01.0', '00:02.0', '00:03.0'].map((address) => endpoint(address, { 0x84: 0xabcdef12 })).join(''),
        );
        const outcome = (bytes) =>
          sessionOf(byteSource(bytes, chunkSize)).then(({ open }) => [open.machine, open.warnings], String);
        expect(await outcome(Buffer.from(text))).toEqual(await outcome(Buffer.from(`\ufeff${text}`, 'utf16le')));
      },
    ),
    RUNS,
  ));
