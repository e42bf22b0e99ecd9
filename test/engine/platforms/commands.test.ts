import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../../../src/emulator/platforms';
import { aperturesOf } from '../../../src/engine/apertures';
import { Editor } from '../../../src/engine/editing';
import { platformOf } from '../../../src/engine/platforms/input-platform';
import { platformViewOf } from '../../../src/engine/views/platform';
import {
  baseOf,
  bridge,
  endpoint,
  faultsIn,
  GiB,
  io,
  KiB,
  mem32,
  MiB,
  opened,
  pref64,
  root,
  unassignedCount,
} from '../../support/machines';
import { fixture, sessionOf } from '../../support/reading';

function consoleOf(open) {
  const editor = new Editor({ ...open, history: [] });
  const run = async (line) => {
    const { status, output } = await editor.run(line);
    return { status, text: output.map(({ text }) => text).join('\n') };
  };
  return { editor, run, functions: () => editor.open.tree.nodes.map(({ fn }) => fn) };
}
const port = (slot, bus, ...bars) => bridge(slot, [endpoint('00.0', ...bars)], { buses: [bus, bus] });
const withCard = (...bars) => consoleOf(opened(root([port('01.0', 1, ...bars), port('02.0', 2, mem32(MiB))])));
const expanders = async (...names) => (await sessionOf(...names.map((name) => fixture(`q35-expanders/${name}`)))).open;

describe('moving', () => {
  test('a card goes behind the Pi 5’s root port, in its 12 GiB aperture', async () => {
    const { run, editor, functions } = withCard(pref64(8n * GiB));
    expect((await run('platform rpi5 only 01:00.0')).status).toBe('ok');
    expect(editor.open.tree.nodes.map(({ id }) => id)).toEqual(['0001:00/00.0', '0001:00/00.0/00.0']);
    expect(functions()[0].config.read(0, 4).value).toBe(0x271214e4);
    expect(baseOf(functions()[1], 0)).toBe(0x400000000n);
  });

  test('a shortage is reported by type, length and alignment', async () => {
    const { status, text } = await withCard(pref64(16n * GiB), io(256n)).run('platform rpi5 only 01:00.0');
    expect(status).toBe('no');
    expect(text).toMatch(/64-bit prefetchable +length 16 GiB +alignment 16 GiB/);
    expect(text).toMatch(/I\/O +length 4 KiB +alignment 4 KiB +available none/);
    expect(text).toMatch(/0001:01:00\.0 .*BAR 0, 16 GiB/);
  });

  test('functions that N1SDP’s 18 buses leave out come back on the next platform', async () => {
    const ports = Array.from({ length: 20 }, (_, at) => port(`${at.toString(16)}.0`, at + 1, mem32(MiB)));
    const { run, functions } = consoleOf(opened(root(ports)));
    expect((await run('platform n1sdp')).status).toBe('no');
    expect(functions()).toHaveLength(20 + 17);
    expect((await run('platform virt')).status).toBe('ok');
    expect(functions()).toHaveLength(40);
  });

  test('a hex dump moves, and no bound passes for a size', async () => {
    const { run, functions } = consoleOf(await expanders('lspci-xxx.txt'));
    expect((await run('platform virt')).text).toContain('gives no size');
    expect(
      functions()
        .flatMap(({ facts }) => facts.bars ?? [])
        .filter(({ size }) => size !== undefined),
    ).toEqual([]);
  });

  test('a list without BARs is refused with the command that gives them', async () => {
    const { status, text } = await consoleOf(await expanders('lspci-nn.txt')).run('platform rpi4');
    expect([status, text]).toEqual(['refused', expect.stringContaining('sudo lspci')]);
  });

  test('the machine can go back to its own platform', async () => {
    const { run, editor } = withCard(mem32(MiB));
    const { machine } = editor.open;
    for (const line of ['platform juno only 02:00.0', 'platform input']) await run(line);
    expect(editor.open.machine).toBe(machine);
  });

  test('root buses share a host bridge without overlap, and the verdict tells the truth', () => {
    const bar = fc
      .tuple(fc.constantFrom(mem32, pref64), fc.integer({ min: 12, max: 30 }))
      .map(([kind, bits]) => kind(1n << BigInt(bits)));
    const roots = fc.array(fc.array(bar, { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 4 });
    const holds = fc.asyncProperty(roots, fc.constantFrom(...PLATFORMS), async (cards, platform) => {
      const { run, editor } = consoleOf(
        opened(...cards.map((bars, at) => root([port('01.0', at * 64 + 1, ...bars)], at * 64))),
      );
      const { status } = await run(`platform ${platform.name}`);
      const functions = editor.open.machine.roots.flatMap((each) => each.functions);
      const holders = platform.bridges[0].apertures.map((each) =>
        each.prefetchable ? { ...each, space: 'prefetchable' } : each,
      );
      expect(functions).toHaveLength(cards.length);
      expect(faultsIn(functions, holders)).toEqual([]);
      expect(status).toBe(unassignedCount(functions) === 0 ? 'ok' : 'no');
      for (const [{ bus }, own] of aperturesOf(editor.open)) expect(faultsIn(bus.functions, own)).toEqual([]);
    });
    return fc.assert(holds, { seed: 1, numRuns: 40 });
  });
});

describe('editing', () => {
  test('a larger aperture makes room', async () => {
    const { run, editor } = withCard(pref64(8n * GiB));
    expect((await run('platform juno')).status).toBe('no');
    expect((await run('aperture 0 2 size 16G')).status).toBe('ok');
    expect(await platformViewOf(editor.open)).toMatchObject({ isEdited: true, fit: { verdict: 'fits' } });
  });

  test('without 64-bit decode nothing goes above 4 GiB', async () => {
    const { run, functions } = withCard(pref64(64n * KiB));
    await run('platform seattle');
    expect(baseOf(functions()[1], 0)).toBeGreaterThanOrEqual(4n * GiB);
    await run('host-bridge 0 decode64 off');
    expect(baseOf(functions()[1], 0)).toBeLessThan(4n * GiB);
  });

  test('without the combine attribute, prefetchable memory needs its own aperture', async () => {
    const { run } = withCard(pref64(MiB));
    await run('platform seattle');
    expect((await run('host-bridge 0 combine off')).text).toContain('no prefetchable memory');
    expect((await run('aperture 0 2 type pref')).status).toBe('ok');
  });

  test('workarounds, routes and ECAM change without a reset', async () => {
    const { run, editor, functions } = withCard(mem32(MiB));
    await run('platform n1sdp');
    const { config } = functions()[1];
    for (const line of [
      'workaround absent-bus-error off',
      'irq-route 1 0 b 77 active-high',
      'host-bridge 0 ecam 40000000',
    ])
      expect((await run(line)).status).toBe('ok');
    const { workaroundsOff, bridges } = editor.open.machine.platform;
    expect([workaroundsOff, bridges[1].interrupts[1].line, bridges[0].ecam]).toEqual([
      ['absent-bus-error'],
      77,
      0x40000000n,
    ]);
    expect(functions()[1].config).toBe(config);
  });

  test.each([
    ['platform vax', 'rpi5'],
    ['aperture 0 1 size 1G', 'overlap'],
    ['aperture 0 1 size lots', 'not a size'],
    ['aperture 0 9 remove', 'no aperture'],
    ['aperture 0 add mem fffffffffff00000 1G', '64 bits'],
    ['host-bridge 0 buses 40-10', 'after the last'],
    ['host-bridge 0 ecam 1234', '1 MiB'],
    ['host-bridge 0 remove', 'needs one'],
    ['host-bridge add 0 80-ff', 'share bus numbers'],
    ['irq-route 0 0 a 168', 'active-low'],
    ['ram add 50000000 1M', 'overlap'],
    ['workaround all off', 'n1sdp'],
  ])('%s is refused and changes nothing', async (line, cause) => {
    const { run, editor } = withCard(mem32(MiB));
    await run('platform juno');
    const { open } = editor;
    expect(await run(line)).toEqual({ status: 'refused', text: expect.stringContaining(cause) });
    expect(editor.open).toBe(open);
  });
});

describe('the input’s own platform', () => {
  test('takes ECAM and bus ranges from a kernel log', async () => {
    const { hasPorts, bridges, ram } = platformOf(await expanders('lspci-nnvvvxxxx.txt', 'dmesg.txt'));
    const stated = [...fixture('q35-expanders/dmesg.txt').matchAll(/root bus resource \[bus (\w\w)-(\w\w)\]/g)];
    expect(bridges.map(({ firstBus, lastBus }) => [firstBus, lastBus])).toEqual(
      stated.map(([, first, last]) => [parseInt(first, 16), parseInt(last, 16)]).sort(([a], [b]) => a - b),
    );
    expect([hasPorts, ram.length > 0]).toEqual([true, true]);
    expect(bridges.map(({ ecam }) => ecam)).toEqual(stated.map(() => 0xb0000000n));
  });

  test('is no PC if its root port is Broadcom’s', async () => {
    const { open } = await sessionOf('00:00.0 0604: 14e4:2711 (rev 20)\n');
    expect(platformOf(open).hasPorts).toBe(false);
  });
});
