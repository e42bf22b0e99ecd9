import fc from 'fast-check';
import { expect, test } from 'vitest';
import { resourcesOf } from '../../../src/engine/resources';
import { contains, overlaps } from '../../../src/pci/range';
import { fixture } from '../../support/reading';
import { consoleOn, EXAMPLE, q35 } from './support';

const HOT_ADDS = [...EXAMPLE.matchAll(/^# hotplug: (.*)/gm)].map(([, device]) => `device_add ${device}`);

test('the example’s three hot-adds end where they do under real SeaBIOS and Linux', async () => {
  const { run, at, functions } = await consoleOn(EXAMPLE);
  expect(HOT_ADDS).toHaveLength(3);
  for (const line of HOT_ADDS) await run(line);
  const real = JSON.parse(fixture('hot-added-state.json')).functions;
  expect(functions().map(({ address }) => address)).toEqual(real.map(({ address }) => address));
  for (const { address, buses, windows, bars } of real) {
    // QEMU gives no address for a ROM that is switched off.
    const shown = bars.filter(({ kind }) => kind !== 'rom');
    expect(at(address).bars.filter(({ kind }) => kind !== 'rom')).toMatchObject(shown);
    if (buses) expect(at(address)).toMatchObject({ buses, windows });
  }
});

test('without bus-reserve the bridge is refused, and the hint that is named mends it', async () => {
  const { run, session } = await consoleOn(EXAMPLE.replace(',bus-reserve=1', ''));
  await expect(run(HOT_ADDS[0])).rejects.toThrow(/short of 1 bus number.*`bus-reserve=1`/);
  expect(session.open.history).toEqual([]);
  await run('reserve rp3 bus-reserve=1');
  expect(await run(HOT_ADDS[0])).toContain('05:00.0');
  await run('device_del br3; reserve rp3 bus-reserve=none');
  await expect(run(HOT_ADDS[0])).rejects.toThrow('bus number');
});

test.each([
  ['pcie-root-port,id=rp', 'bochs-display', /short of 14\.\d+ MiB of memory.*hpmmiosize=32M/],
  ['pcie-root-port,id=rp,io-reserve=0', 'e1000e', /short of 32 B of I\/O space.*io-reserve=4K/],
])('%s refuses %s until it has the hint', async (port, part, refusal) => {
  const { run } = await consoleOn(q35(port));
  const { message } = await run(`hot-add ${part} at rp`).catch((error) => error);
  expect(message).toMatch(refusal);
  await run(/here: `(.*?)`/.exec(message)[1]);
  expect(await run(`hot-add ${part} at rp`)).toContain('Hot-added');
});

test.each([
  ['hot-add e1000 at pcie.0', 'root bus is hot-pluggable'],
  ['hot-remove rp1', 'root bus is hot-pluggable'],
  ['hot-add e1000,addr=0 at br2', 'slot 0'],
  ['hot-add e1000,addr=8 at br1', 'taken'],
  ['hot-add e1000 at rp1', 'no free slot'],
  ['hot-add e1000,id=nic1 at br2', 'is taken'],
  ['hot-add e100O at br2', 'Did you mean e1000'],
  ['hot-add e1000 at nic1', 'neither a hot-plug slot'],
  ['device_del nobody', 'No device has the id'],
])('%s is refused', async (line, cause) => {
  await expect((await consoleOn(EXAMPLE)).run(line)).rejects.toThrow(cause);
});

test('whatever is plugged and pulled, addresses stay aligned, nested and apart', async () => {
  const slots = fc.constantFrom('rp3', 'br1', 'br2', 'a', 'b');
  const ids = fc.constantFrom('a', 'b', 'c', 'd');
  const parts = fc.constantFrom('pcie-pci-bridge', 'pci-bridge,chassis_nr=1', 'e1000', 'nvme', 'virtio-net-pci');
  const lines = fc.oneof(
    {
      weight: 4,
      arbitrary: fc.tuple(parts, ids, slots).map(([part, id, slot]) => `hot-add ${part},id=${id} at ${slot}`),
    },
    ids.map((id) => `hot-remove ${id}`),
  );
  const property = fc.asyncProperty(fc.array(lines, { minLength: 6, maxLength: 12 }), async (script) => {
    const { session } = await consoleOn(EXAMPLE.replace('bus-reserve=1', 'bus-reserve=3'));
    for (const line of script) await session.run(line);
    const placed = resourcesOf(session.open).filter(({ range }) => range);
    for (const each of placed) {
      const alike = placed.filter((other) => other !== each && other.space === each.space);
      if (each.bar) expect(each.range.base % each.bar.size).toBe(0n);
      expect(alike.some(({ node, range }) => node.parent === each.node.parent && overlaps(range, each.range))).toBe(
        false,
      );
      const isNested = alike.some(
        ({ node, bar, range }) => node === each.node.parent && !bar && contains(range, each.range),
      );
      expect(isNested).toBe(each.node.parent !== undefined);
    }
  });
  await fc.assert(property, { seed: 6, numRuns: 15, endOnFailure: true });
});
