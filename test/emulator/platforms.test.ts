import { expect, test } from 'vitest';
import { platformNamed, PLATFORMS } from '../../src/emulator/platforms';
import { problemsIn } from '../../src/emulator/platforms/problems';
import { platformSchema } from '../../src/formats/saved/platform-schema';
import { fixture } from '../support/reading';

const lineOf = (name, device, pin) =>
  platformNamed(name).bridges[0].interrupts.find((route) => route.device === device && route.pin === pin).line;

test.each(PLATFORMS)('$name breaks no rule and survives saving', (platform) => {
  expect(problemsIn(platform)).toEqual([]);
  const saved = JSON.stringify(platform, (_, value) => (typeof value === 'bigint' ? `0x${value.toString(16)}` : value));
  expect(platformSchema.parse(JSON.parse(saved))).toEqual(platform);
});

test('Seattle is as its firmware describes it', () => {
  expect(platformNamed('seattle').bridges).toMatchObject([
    {
      ecam: 0xf0000000n,
      firstBus: 0,
      lastBus: 0xff,
      combinesPrefetchable: true,
      decodes64Bit: true,
      dmaAbove4GiB: true,
      apertures: [
        { space: 'io', base: 0n, limit: 0xffffn, cpuBase: 0xbfff0000n },
        { space: 'memory', base: 0x40000000n, limit: 0xbffeffffn },
        { space: 'memory', base: 0x100000000n, limit: 0x7fffffffffn },
      ],
    },
  ]);
});

test('N1SDP has two segments, each with its root port apart from ECAM, and three faults', () => {
  const { bridges, faults } = platformNamed('n1sdp');
  expect(bridges.map(({ segment, ecam, rootPortConfig }) => [segment, ecam, rootPortConfig])).toEqual([
    [0, 0x70000000n, 0x60000000n],
    [1, 0x68000000n, 0x62000000n],
  ]);
  expect(faults).toHaveLength(3);
});

test('Juno’s table must say active high', () => {
  const juno = platformNamed('juno');
  expect(juno.bridges[0].interrupts.every(({ isActiveHigh }) => isActiveHigh)).toBe(true);
  const bridges = [{ ...juno.bridges[0], interrupts: [{ device: 0, pin: 1, line: 168 }] }];
  expect(problemsIn({ ...juno, bridges })).toEqual([expect.stringContaining('active-low')]);
});

test('q35 routes its root ports to the lines that a guest shows', () => {
  const ports = fixture('q35-sriov/lspci-vvv.txt')
    .split('\n\n')
    .filter((block) => /^00:.* PCI bridge/.test(block));
  expect(ports.length).toBeGreaterThan(0);
  for (const block of ports)
    expect(lineOf('q35', parseInt(block.slice(3, 5), 16), 1)).toBe(Number(/pin A routed to IRQ (\d+)/.exec(block)[1]));
});

test('virt and pc rotate by device number', () => {
  // QEMU's device tree gives shared peripheral interrupts 4, 5 and 6.
  expect([lineOf('virt', 1, 1), lineOf('virt', 1, 2), lineOf('virt', 2, 2)]).toEqual([36, 37, 38]);
  expect([lineOf('pc', 1, 1), lineOf('pc', 5, 1), lineOf('pc', 5, 3)]).toEqual([9, 10, 11]);
});
