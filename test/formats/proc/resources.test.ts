import fc from 'fast-check';
import { expect, test } from 'vitest';
import { procResources } from '../../../src/formats/proc/resources';
import { names, read } from '../../support/reading';

const IOMEM = `00001000-0009ffff : System RAM
  00002000-00002fff : Kernel code
c0000000-dfffffff : PCI Bus 0000:00
  c0000000-c01fffff : PCI Bus 0000:01
    c0000000-c0003fff : 0000:01:00.0
      c0000000-c0003fff : nvme
    c0004000-c0043fff : 0000:01:00.0
  d0000000-d0000fff : Reserved
`;

function listingsOf(text) {
  const reader = procResources.open({ source: 'input', names, sample: text });
  text.split('\n').forEach((line, at) => reader.line(line, at + 1, ''));
  return reader.end(false);
}

test.each([IOMEM, IOMEM.replace(/^ +/gm, '')])('gives BARs, drivers, apertures and RAM (%#)', (text) => {
  const [{ functions, buses, system }] = listingsOf(text);
  expect(functions).toMatchObject([{ facts: { driver: 'nvme', bars: [{ base: 0xc0000000n, size: 0x4000n }] } }]);
  expect(buses).toMatchObject([
    { bus: 0, isRoot: true, facts: { apertures: [{ base: 0xc0000000n, limit: 0xdfffffffn }] } },
    { bus: 1, isRoot: false },
  ]);
  expect(system.ranges.map(({ kind }) => kind)).toEqual(['ram', 'reserved']);
});

test('tells ports from memory, also where ports have eight digits', () => {
  const ports = '00000000-0000ffff : pcie@10000000\n  00001000-0000103f : 0002:00:01.0\n';
  const listings = listingsOf(`${IOMEM}${ports}0d00-ffff : PCI Bus 0000:00`);
  expect(listings.map(({ format }) => format)).toEqual(['/proc/iomem', '/proc/ioports', '/proc/ioports']);
  expect(listings[1].buses).toMatchObject([{ domain: 2, bus: 0, isRoot: true }]);
});

test('says that zero addresses need root', async () => {
  const hidden = IOMEM.replace(/\w{8}-\w{8}/g, '00000000-00000000');
  expect((await read(hidden)).messages).toMatch(/without root.*sudo cat/);
  expect(listingsOf(hidden)[0].functions[0].facts).toEqual({ driver: 'nvme' });
  await expect(read('00000000-00000000 : System RAM\n')).rejects.toThrow(/without root/);
});

test('whichever lines are left, every BAR is naturally aligned', () => {
  const property = fc.property(fc.shuffledSubarray(IOMEM.split('\n')), (lines) => {
    const bars = listingsOf(lines.join('\n')).flatMap(({ functions }) =>
      functions.flatMap(({ facts }) => facts.bars ?? []),
    );
    expect(bars.filter(({ base, size }) => base % size !== 0n)).toEqual([]);
  });
  fc.assert(property, { seed: 1 });
});

test('takes no BAR from the ports of a south bridge', () => {
  const ports = '0600-063f : 0000:00:01.3\n  0600-0603 : ACPI PM1a_EVT_BLK\n0700-070f : 0000:00:01.3';
  expect(listingsOf(ports)[0].functions[0].facts.bars).toBeUndefined();
});
