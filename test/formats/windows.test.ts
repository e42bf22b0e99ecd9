import { describe, expect, test } from 'vitest';
import { expectToSurviveCuts, listingsOf } from '../support/listings';
import { bytesWith, dumpOf } from '../support/reading';

const bytes = bytesWith({ 0: 0x10d38086, 8: 0x02000000, 0x10: 0xfebc0000, 0xfc: 0x12345678 });
const rows = dumpOf('', bytes).split('\n').slice(1).join('\n').replaceAll(':', '\t').toUpperCase();
const hex = (value, digits) => value.toString(16).toUpperCase().padStart(digits, '0');
const saved = (width) =>
  `Type:PCI   Bus 00   Device 19   Function 00\nWidth:0${width}\n` +
  Array.from({ length: 256 / width }, (_, at) => {
    const value = Buffer.from(bytes).readUIntLE(at * width, width);
    return `${hex(at * width, 2)}=${hex(value, 2 * width)}${at % 8 === 7 ? '\n' : ' '}`;
  }).join('');

describe.each([
  ['RWEverything bytes', saved(1)],
  ['RWEverything dwords', saved(4)],
  ['an RWEverything report', `Bus 00, Device 19, Function 00 - Ethernet Controller\n${rows}`],
  [
    'CPU-Z',
    `Location\t\t\tbus 0 (0x00), device 25 (0x19), function 0 (0x00)\n\tVendor ID\t\t0x8086\nPCI registers\n${rows}`,
  ],
])('%s', (_, text) => {
  test('gives the bytes', async () => {
    const [{ functions, warnings }] = await listingsOf(text);
    expect(functions).toMatchObject([{ address: { bus: 0, device: 25, function: 0 }, config: { bytes } }]);
    expect(warnings).toEqual([]);
  });

  test('survives cuts', () => expectToSurviveCuts(text));
});

test('a value that is cut short stays unknown', async () => {
  const [{ functions, warnings }] = await listingsOf(saved(4).slice(0, -5));
  expect(functions[0].config.knownAt(0xfc)).toBe(0);
  expect(warnings[0].message).toMatch(/cut off at 0xfc/);
});
