import { expect, test } from 'vitest';
import { devicesInDump, placementProblemsOf } from '../../../src/engine/edits/queries';
import { endpoint, fixture, physicalFunction } from '../../support/reading';
import { consoleOn, EXAMPLE, q35 } from './support';

const DUMP = fixture('q35-expanders/lspci-nnvvvxxxx.txt');

test('a loaded machine keeps its addresses, and the new BARs are unassigned', async () => {
  const { run, functions, at } = await consoleOn(DUMP);
  const before = functions();
  expect(await run('add pcie-root-port,id=new,addr=1d at 0000:00; add e1000e at new')).not.toContain('renumbered');
  for (const { address, bars, buses, windows } of before)
    expect([at(address).bars, at(address).buses, at(address).windows]).toEqual([bars, buses, windows]);
  const card = functions().find(({ parent }) => parent === '0000:00:1d.0');
  expect(new Set(card.bars.map(({ base }) => base))).toEqual(new Set([null]));
  await run('undo');
  expect(functions()).toEqual(before);
});

test('buses are renumbered when a bridge has no other room', async () => {
  const { run, functions } = await consoleOn(DUMP);
  await run('add pcie-root-port,id=a,addr=1c at 00; add pcie-root-port,id=b,addr=1d at 00; add nvme at b');
  expect(await run('add pcie-pci-bridge at a')).toContain('1 bus had to be renumbered');
  const [first, second] = ['1c', '1d'].map(
    (slot) => functions().find(({ address }) => address === `0000:00:${slot}.0`).buses,
  );
  expect([first.subordinate, second.secondary]).toEqual([first.secondary + 1, first.secondary + 2]);
});

test('an edited synthetic machine equals the one that was written that way', async () => {
  const ports = ['pcie-root-port,id=a,chassis=1', 'pcie-root-port,id=b,chassis=2'];
  const edited = await consoleOn(q35(...ports, 'e1000e,id=nic,bus=a'));
  await edited.run('move nic to b; duplicate b; remove a; reserve b mem-reserve=64M');
  const written = await consoleOn(
    q35(`${ports[1]},addr=2,mem-reserve=64M`, 'e1000e,bus=b', 'pcie-root-port,id=c,chassis=3,addr=3', 'e1000e,bus=c'),
  );
  const layout = ({ functions }) =>
    functions().map(({ address, bars, buses, windows }) => ({ address, bars, buses, windows }));
  expect(layout(edited)).toEqual(layout(written));
});

test('Resizable BAR decides which sizes there are', async () => {
  // Offers 256 MiB to 1 GiB for BAR 0, and is set to 256 MiB.
  const registers = {
    4: 0x00100000,
    0x10: 0xc000000c,
    0x34: 0x40,
    0x40: 0x00020010,
    0x100: 0x00010015,
    0x104: 0x7000,
    0x108: 0x0820,
  };
  const { run, at } = await consoleOn(endpoint('00:01.0', registers, 4096));
  await expect(run('resize-bar 00:01.0 0 2G')).rejects.toThrow('256M, 512M, 1G');
  await run('resize-bar 00:01.0 bar0 1G');
  expect(await run('setpci -s 00:01.0 108.l')).toBe('00000a20');
  expect(at('00:01.0').bars[0]).toMatchObject({ size: '0x40000000', base: null });
});

test('virtual functions come and go at their offset and stride', async () => {
  const { run, functions } = await consoleOn(physicalFunction('00:01.0', { count: 0, offset: 8, stride: 2 }));
  await run('set-vfs 00:01.0 2 total=4');
  expect(functions().map(({ address }) => address)).toEqual(['0000:00:01.0', '0000:00:02.0', '0000:00:02.2']);
  await expect(run('set-vfs 00:01.0 5')).rejects.toThrow('total=5');
  await expect(run('remove 00:02.0')).rejects.toThrow('virtual function');
  await run('set-vfs 00:01.0 0');
  expect(functions()).toHaveLength(1);
});

test('a placeholder takes its BARs from a host’s dump', async () => {
  const { run, at, session } = await consoleOn(q35('pcie-root-port,id=rp', 'vfio-pci,host=81:00.0,id=nic,bus=rp'));
  const { devices } = await devicesInDump(session.open, '0000:00/01.0/00.0', DUMP);
  expect(devices).toHaveLength(1);
  await run(`set-bars nic ${devices[0].words}`);
  const real = JSON.parse(fixture('q35-expanders/state.json')).functions.find(
    ({ address }) => address === '0000:81:00.0',
  );
  const shapes = ({ bars }) => bars.map(({ index, kind, size }) => ({ index, kind, size }));
  expect(shapes(at('01:00.0'))).toEqual(shapes(real));
  expect(at('01:00.0').deviceId).toBe(real.deviceId);
  expect((await devicesInDump(session.open, '', '00:01.0 0200: 8086:10d3')).refusal).toContain('no BAR sizes');
  await expect(run('set-bars nic bar0=mem64:1M bar1=io:32')).rejects.toThrow('used twice');
});

test.each([
  ['add pci-bridge,chassis_nr=1 at pcie.0', 'root-bus'],
  ['add pcie-root-port at rp3', 'root-port'],
  ['add xio3130-downstream at rp3', 'switch'],
  ['add e1000,addr=5.1 at br2', 'function-0'],
])('%s breaks a placement rule', async (line, rule) => {
  const { run, session } = await consoleOn(EXAMPLE);
  expect(placementProblemsOf(session.open)).toEqual([]);
  const said = await run(line);
  const [problem] = placementProblemsOf(session.open);
  expect(problem.rule).toBe(rule);
  expect(said).toContain(problem.message);
});

test.each([
  ['move rp1 to br1', 'would move with it'],
  ['add e1000 at nic1', 'not a bridge'],
  ['add e1000', 'Say where'],
  ['resize-bar nic1 0 3M', 'power of two'],
  ['resize-bar nic1 4 1M', 'no BAR 4'],
  ['reserve rp1 bus-reserve=1', 'carry reserve hints'],
  ['reserve rp3 pref32-reserve=1M pref64-reserve=1M', 'exclude each other'],
  ['reserve rp3 mem-reserve=8G', '32 bits'],
  ['set-vfs nic1 2', 'no SR-IOV'],
  ['set-bars nic1 bar0=io:32', 'not a placeholder'],
])('%s is refused', async (line, cause) => {
  await expect((await consoleOn(EXAMPLE)).run(line)).rejects.toThrow(cause);
});
