import { describe, expect, test } from 'vitest';
import { aperturesOf } from '../../src/engine/apertures';
import { reallocate } from '../../src/engine/reallocation';
import { functionReport } from '../../src/engine/report';
import { Session } from '../../src/engine/session';
import { sizeBoundsOf } from '../../src/engine/size-bounds';
import { textSource } from '../../src/formats/source';
import { shortAddress } from '../../src/pci/address';
import { NameTable } from '../../src/pci/name-table';
import { uninterrupted } from '../../src/pci/task';
import {
  baseOf,
  bridge,
  endpoint,
  GiB,
  io,
  ioAperture,
  mem32,
  memoryAperture,
  MiB,
  opened,
  pref64,
  rom,
  root,
  virtualFunction,
  windowsIn,
  withSriov,
} from '../support/machines';
import { fixture } from '../support/reading';

const [LOW, HIGH] = [2n * GiB, 256n * GiB];

const run = (...roots) => reallocate(opened(...roots), 'tight', uninterrupted);
const addressesIn = ({ tree }) => tree.nodes.map(({ address }) => shortAddress(address));
const named = (unassigned) => unassigned.map(({ address, resource }) => `${shortAddress(address)} ${resource}`);

async function sessionWith(text) {
  const session = new Session(new NameTable());
  await session.read([textSource('pci.txt', text)]);
  return session;
}

describe('through a session', () => {
  test.each(['pc-nested-bridges', 'q35-sriov'])('%s gets every BAR that QEMU lists', async (name) => {
    const session = await sessionWith(fixture(`${name}/lspci-vvv.txt`));
    const before = session.savedFile({});
    const { after, unassigned, notes } = await session.allocate('tight');
    expect(unassigned).toEqual([]);
    expect(notes[0]).toMatch(/apertures.*inferred/);
    expect(session.savedFile({})).toBe(before);

    const reports = after.tree.nodes.map((node) => functionReport(after, node, false));
    for (const { address, parent, bars } of JSON.parse(fixture(`${name}/state.json`)).functions) {
      const report = reports.find((each) => each.address === address);
      expect(report.parent).toBe(parent);
      for (const { index, kind, size } of bars.filter((bar) => bar.kind !== 'rom')) {
        const bar = report.bars.find((each) => each.index === index);
        expect(bar).toMatchObject({ kind, size });
        expect(BigInt(bar.base) % BigInt(size)).toBe(0n);
      }
    }
  });

  test('an input without sizes is refused with the command that gives them', async () => {
    const session = await sessionWith(fixture('pc-nested-bridges/lspci-vvv.txt').replace(/ \[size=\w+\]/g, ''));
    expect(session.overview().obstacle).toMatch(/no BAR sizes/);
    await expect(session.allocate('tight')).rejects.toThrow(/no BAR sizes.*sudo lspci -nnvvvxxxx/);
  });

  test('an input without BARs is refused', async () => {
    const session = await sessionWith('00:1f.3 SMBus [0c05]: Intel Corporation Device [8086:2930]\n');
    await expect(session.allocate('tight')).rejects.toThrow(/no BARs/);
  });
});

describe('inferred apertures', () => {
  const aperturesIn = (...roots) =>
    [...aperturesOf(opened(...roots)).values()].map((all) =>
      all.map(({ space, base, limit }) => ({ space, base, limit })),
    );

  test('span gaps, but not 4 GiB or the ISA ports', () => {
    const card = endpoint(
      '00.0',
      io(16n, 0x700n),
      io(16n, 0x2000n),
      mem32(MiB, LOW),
      mem32(MiB, LOW + 7n * MiB),
      pref64(MiB, HIGH),
    );
    expect(aperturesIn(root([card]))).toEqual([
      [ioAperture(0x700n, 16n), ioAperture(0x2000n, 16n), memoryAperture(LOW, 8n * MiB), memoryAperture(HIGH, MiB)],
    ]);
  });

  test('stop at another root bus, and at a BAR that cannot move', () => {
    const outer = () => endpoint('00.0', mem32(MiB, LOW), mem32(MiB, LOW + 8n * MiB));
    const split = [memoryAperture(LOW, MiB), memoryAperture(LOW + 8n * MiB, MiB)];
    expect(aperturesIn(root([outer()]), root([endpoint('00.0', mem32(MiB, LOW + MiB))], 0x80))[0]).toEqual(split);

    const fixed = endpoint('01.0');
    fixed.facts.bars.push({ ...mem32(MiB, LOW + MiB), index: 0, origin: 'enhanced' });
    expect(aperturesIn(root([outer(), fixed]))).toEqual([split]);
  });
});

test('an unknown size is bounded by alignment, neighbour and window', () => {
  const card = withSriov(endpoint('00.0', mem32(undefined, LOW), mem32(undefined, LOW + 3n * MiB)), {
    total: 6,
    bars: [pref64(undefined, HIGH)],
  });
  const port = bridge('01.0', [card], { buses: [1, 1], memory: [LOW, 16n * MiB], prefetchable: [HIGH, 32n * MiB] });
  expect([...sizeBoundsOf(opened(root([port]))).values()]).toEqual([2n * MiB, MiB, 4n * MiB]);
});

describe('what was assigned fits again', () => {
  test('where only the earlier layout fits', async () => {
    const card = endpoint('00.0', pref64(32n * MiB, LOW), pref64(8n * MiB, HIGH));
    const port = bridge('01.0', [card], { buses: [5, 5], memory: [LOW, 33n * MiB], prefetchable: [HIGH, 9n * MiB] });
    const { after, unassigned } = await run(root([port]));
    expect(unassigned).toEqual([]);
    expect(addressesIn(after)).toEqual(['00:01.0', '01:00.0']);
    expect(windowsIn(after.tree.nodes[0].fn)).toEqual({ memory: [LOW, 32n * MiB], prefetchable: [HIGH, 8n * MiB] });
  });

  test('ahead of a BAR that had no address', async () => {
    const { unassigned } = await run(root([endpoint('00.0', mem32(MiB), mem32(MiB, LOW))]));
    expect(named(unassigned)).toEqual(['00:00.0 bar0']);
  });

  test('except a ROM, where giving it up makes every device work', async () => {
    const { unassigned } = await run(root([endpoint('00.0', mem32(MiB), rom(MiB, LOW))]));
    expect(named(unassigned)).toEqual(['00:00.0 rom']);
  });

  test('but of two BARs that overlapped, only one', async () => {
    const { unassigned } = await run(root([endpoint('00.0', mem32(MiB, LOW), mem32(MiB, LOW))]));
    expect(unassigned).toHaveLength(1);
  });
});

describe('bus numbers', () => {
  function sriovPort(bus) {
    const physical = withSriov(endpoint('00.0'), { total: 4, enabled: 2, offset: 256, bars: [pref64(MiB, HIGH)] });
    const children = [physical, virtualFunction('00.0', 1), virtualFunction('00.1', 1)];
    return bridge('02.0', children, { buses: [bus, bus + 1], prefetchable: [HIGH, 4n * MiB] });
  }

  test('virtual functions follow their physical function', async () => {
    const { after } = await run(root([sriovPort(7)]));
    expect(addressesIn(after)).toEqual(['00:02.0', '01:00.0', '02:00.0', '02:00.1']);
    const [, physical, ...virtual] = after.tree.nodes.map(({ fn }) => fn);
    expect(baseOf(physical, 7)).toBe(HIGH);
    expect(virtual.map(({ facts }) => facts.bars[0].base)).toEqual([HIGH, HIGH + MiB]);
  });

  test('what lies behind a bridge that gets none is not shown', async () => {
    const port = bridge('02.0', [endpoint('00.0', mem32(MiB, LOW))], { buses: [1, 1], memory: [LOW, MiB] });
    const { after, unassigned, notes } = await run(root([bridge('01.0'), port]), root([endpoint('00.0')], 2));
    expect(addressesIn(after)).toEqual(['00:01.0', '00:02.0', '02:00.0']);
    expect(named(unassigned)).toEqual(['00:02.0 bus']);
    expect(notes.at(-1)).toMatch(/No bus number is left for 1 function \(first 01:00.0/);
  });

  test('virtual functions do not spill on to the next root bus', async () => {
    const { after, unassigned } = await run(root([bridge('01.0'), sriovPort(1)]), root([endpoint('00.0')], 3));
    expect(addressesIn(after)).toEqual(['00:01.0', '00:02.0', '02:00.0', '03:00.0']);
    expect(named(unassigned)).toEqual(['02:00.0 bus']);
  });
});
