import { describe, expect, test } from 'vitest';
import { platformNamed } from '../../../src/emulator/platforms';
import { toShare } from '../../../src/engine/sharing';
import { writeLink } from '../../../src/formats/saved/link';
import {
  bridge,
  endpoint,
  GiB,
  io,
  KiB,
  mem32,
  mem64,
  MiB,
  rom,
  root,
  virtualFunction,
  withSriov,
} from '../../support/machines';
import { sessionOf } from '../../support/reading';
import { enabled, on, printed, run } from './console';

const BASE = 0xc000_0000n;
const card = (base = BASE) => endpoint('00.0', mem32(4n * KiB, base));

describe('ACS', () => {
  /** Two cards under a switch. The first one's port has Request Redirect (bit 2), and `control` sets it. */
  function switched(control) {
    const ports = [0, 1].map((at) => {
      const base = BASE + BigInt(at) * MiB;
      return bridge(`0${at}.0`, [card(base)], { buses: [3 + at, 3 + at], memory: [base, MiB] });
    });
    const dwords = {
      0x04: 0x0010_0000,
      0x34: 0x40,
      0x40: 0x0062_0010,
      0x100: 0x0001_000d,
      0x104: 0x1f | (control << 16),
    };
    for (const [offset, value] of Object.entries(dwords)) ports[0].config.write(Number(offset), 4, value);
    const upstream = bridge('00.0', ports, { buses: [2, 4], memory: [BASE, 2n * MiB] });
    return on('q35', [root([enabled(bridge('01.0', [upstream], { buses: [1, 4], memory: [BASE, 2n * MiB] }))])]);
  }
  const TO_PEER = 'trace c0100000 from 03:00.0';

  test('without redirect, a request turns round in the switch', async () => {
    const text = await printed(switched(0), TO_PEER);
    expect(text).toMatch(/04:00.0 claims it/);
    expect(text).not.toMatch(/root complex|00:01.0/);
  });

  test('with redirect, it goes by the root complex', async () => {
    expect(await printed(switched(4), TO_PEER)).toMatch(
      /Redirect is on.*00:01.0 forwards it upstream.*back down.*04:00.0 claims it/s,
    );
  });

  test('redirect acts on the port that a request comes in by', async () => {
    expect(await printed(switched(4), 'trace c0000000 from 04:00.0')).not.toMatch(/Redirect/);
  });
});

test('a subtractive bridge takes only what no other function claims', async () => {
  const subtractive = bridge('01.0', [card(BASE), endpoint('01.0', mem32(4n * KiB, BASE + MiB))], { buses: [1, 1] });
  subtractive.config.write(0x09, 1, 1);
  const open = on('q35', [root([subtractive, endpoint('02.0', mem32(4n * KiB, BASE + MiB))].map(enabled))]);
  expect(await printed(open, 'trace c0000000')).toMatch(/subtractive decode.*01:00.0 claims it/s);
  expect(await printed(open, 'trace c0100000')).toMatch(/00:02.0 claims it/);
  expect(await printed(open, ['config 00:01.0 write 4.w 0', 'trace c0000000'])).not.toMatch(/01:00.0 claims it/);
});

test.each([
  [[], /Expansion ROM Enable is clear/],
  [['config 00:00.0 or 30.l 1'], /00:00.0 claims it.*ROM/],
  [['config 00:00.0 or 30.l 1', 'config 00:00.0 write 4.w 0'], /Memory Space Enable is clear/],
])('a ROM needs both enable bits: %j', async (lines, expected) => {
  const open = on('q35', [root([enabled(endpoint('00.0', rom(64n * KiB, BASE)))])]);
  expect(await printed(open, [...lines, 'trace c0000010'])).toMatch(expected);
});

describe('DMA', () => {
  const behind = (changes) =>
    on('q35', [root([enabled(card())])], { bridges: [{ ...platformNamed('q35').bridges[0], ...changes }] });
  const windowed = () => behind({ dmaWindows: [{ base: 16n * GiB, limit: 17n * GiB - 1n, cpuBase: 0n }] });

  test('a window translates a bus address', async () => {
    expect(await printed(windowed(), ['memory write 400200000 1234abcd from 00:00.0', 'memory read 200000'])).toBe(
      '1234abcd',
    );
  });

  test('nothing passes outside the windows', async () => {
    expect(await printed(windowed(), 'trace 200000 from 00:00.0')).toMatch(/No DMA window/);
  });

  test('a host bridge may stop at 4 GiB', async () => {
    expect(await printed(behind({ dmaAbove4GiB: false }), 'trace 100000000 from 00:00.0')).toMatch(
      /no DMA above 4 GiB/,
    );
  });
});

test.each([
  ['c0000000', /01:00.1 claims it/],
  ['c0001ffc', /01:00.2 claims it/],
  ['c0002000', /NumVFs is 2/],
])('each enabled virtual function claims its slice: %s', async (address, expected) => {
  const physical = withSriov(endpoint('00.0'), { total: 4, enabled: 2, bars: [mem32(4n * KiB, BASE)] });
  physical.config.write(0x108, 2, 0b1001);
  const functions = [physical, virtualFunction('00.1'), virtualFunction('00.2')];
  const port = enabled(bridge('01.0', functions, { buses: [1, 1], memory: [BASE, MiB] }));
  expect(await printed(on('q35', [root([port])]), `trace ${address}`)).toMatch(expected);
});

// The addresses are those of edk2-platforms for AMD Styx.
test.each([
  ['memory read f0010000', /^00011234$/],
  [['io write 1004.b 5a', 'memory read bfff1004.b'], /^5a$/],
  ['trace io 1004', /accesses memory at 0xbfff1004/],
  ['trace 40000000', /00:02.0 claims it/],
  ['trace 7fffffffff', /00:02.0 claims it/],
  ['trace 3fffffff', /in no aperture/],
])('on Seattle, %j', async (lines, expected) => {
  const fn = endpoint('02.0', io(32n, 0x1000n), mem32(4n * KiB, 0x4000_0000n), mem64(GiB, 511n * GiB));
  expect(await printed(on('seattle', [root([enabled(fn)])]), lines)).toMatch(expected);
});

describe('a second processor', () => {
  const FAR = { processor: 'far' };
  const two = () => on('q35', [root([enabled(card())]), { ...root([enabled(card())], 0, 1), facts: FAR }]);

  test('reaches its own function at the same address', async () => {
    const { open } = await run(two(), 'memory write c0000000 11111111');
    expect(await printed(open, 'memory read c0000000', FAR)).toMatch(/^\?{8}/);
    expect(await printed(open, ['memory write c0000000 22222222', 'memory read c0000000'], FAR)).toMatch(/^22222222/);
    expect(await printed(open, 'memory read c0000000')).toBe('11111111');
  });

  test('has its own system memory', async () => {
    const { open } = await run(two(), 'memory write 200000 33333333 from 0001:00:00.0');
    expect(await printed(open, 'memory read 200000')).toMatch(/^\?{8}/);
    expect(await printed(open, 'memory read 200000', FAR)).toMatch(/^33333333/);
  });

  test('has its own CF8', async () => {
    const { open } = await run(two(), 'io write cf8 80000008');
    expect(await printed(open, 'io read cf8', FAR)).toBe('00000000');
  });
});

test('a link carries the address in CF8', async () => {
  const { open } = await run(on('pc', [root([card()])]), 'io write cf8 80000008');
  const session = await sessionOf(
    writeLink('https://example.org/', toShare({ ...open, history: [], sources: [] }, { keepSerials: true })),
  );
  expect(await printed(session.open, 'io read cfc')).toBe('02000000');
});

test.each([
  ['Interrupt Disable is set', { 0x04: 0x0000_0400 }],
  ['MSI is enabled', { 0x04: 0x0010_0000, 0x34: 0x40, 0x40: 0x0001_0005 }],
  ['MSI-X is enabled', { 0x04: 0x0010_0000, 0x34: 0x40, 0x40: 0x8000_0011 }],
])('a pin is quiet while %s', async (cause, dwords) => {
  const fn = endpoint('02.0');
  fn.config.write(0x3d, 1, 1);
  for (const [offset, value] of Object.entries(dwords)) fn.config.write(Number(offset), 4, value);
  expect(await printed(on('virt', [root([fn])]), 'interrupt 00:02.0')).toContain(
    `does not assert its pin now: ${cause}.`,
  );
});
