import fc from 'fast-check';
import { expect, test } from 'vitest';
import { barsOf } from '../../../src/registers/bars';
import { sessionOf } from '../../support/reading';

const domain = (
  machine,
  devices,
  rest = '',
) => `<domain type='kvm' xmlns:qemu='http://libvirt.org/schemas/domain/qemu/1.0'>
  <memory unit='GiB'>8</memory>
  <os><type arch='${machine === 'virt' ? 'aarch64' : 'x86_64'}' machine='${machine}'>hvm</type></os>
  <devices>${devices}</devices>${rest}
</domain>`;
const BARE = `<controller type='usb' model='none'/><memballoon model='none'/>`;
const nic = (model, address = '') => `<interface type='user'><model type='${model}'/>${address}</interface>`;
const at = (bus, slot) => `<address type='pci' bus='${bus}' slot='${slot}'/>`;

const openOf = async (text) => (await sessionOf(text)).open;
const nodeNamed = (open, id) => open.tree.nodes.find(({ fn }) => fn.facts.part?.id === id);
/** The path of each function that has an alias. */
const pathsIn = async (text) =>
  Object.fromEntries((await openOf(text)).tree.nodes.map(({ id, fn }) => [fn.facts.part?.id, id.slice(8)]));

test('i440fx gets USB in the PIIX3, video in slot 2, and a balloon', async () => {
  expect(await pathsIn(domain('pc', `${nic('e1000')}<graphics type='vnc'/>`))).toMatchObject({
    usb: '01.2',
    video0: '02.0',
    net0: '03.0',
    balloon0: '04.0',
  });
});

test('q35 gets a root port for each Express device, and one to spare', async () => {
  const disk = `<disk type='file'><target dev='vda'/></disk>`;
  const paths = await pathsIn(domain('q35', `${disk}${nic('virtio')}<video/><sound model='ich9'/>`));
  expect(paths).toMatchObject({
    video0: '01.0',
    net0: '02.0/00.0',
    usb: '02.1/00.0',
    'virtio-disk0': '02.2/00.0',
    balloon0: '02.3/00.0',
    'pci.5': '02.4',
    sound0: '1b.0',
  });
  expect(paths).not.toHaveProperty(['pci.6']);
});

test('a conventional device on q35 goes behind a PCIe-to-PCI bridge, past slot 0', async () => {
  expect(await pathsIn(domain('q35', BARE + nic('rtl8139')))).toMatchObject({ net0: '01.0/00.0/01.0' });
});

test('an address names a controller by index, and missing controllers are added', async () => {
  expect(await pathsIn(domain('pc', BARE + nic('e1000', at(2, 5))))).toMatchObject({ net0: '03.0/05.0' });
});

test('a passed-through device is a placeholder that names its source', async () => {
  const hostdev = `<hostdev mode='subsystem' type='pci'><source><address bus='0x41' slot='0' function='1'/></source></hostdev>`;
  const { facts } = nodeNamed(await openOf(domain('virt', hostdev)), 'hostdev0').fn;
  expect(facts).toMatchObject({ isPlaceholder: true, part: { options: { host: '0000:41:00.1' } } });
});

test('firmware, memory, address bits, extra arguments and overrides are read, also from Markdown', async () => {
  const rest = `<cpu><maxphysaddr mode='emulate' bits='42'/></cpu>
    <qemu:commandline><qemu:arg value='-fw_cfg'/><qemu:arg value='opt/ovmf/X-PciMmio64Mb,string=65536'/></qemu:commandline>
    <qemu:override><qemu:device alias='ua-shared'><qemu:frontend>
      <qemu:property name='addr' type='string' value='9'/>
    </qemu:frontend></qemu:device></qemu:override>`;
  const shared = `<shmem name='a'><size unit='M'>32</size><alias name='ua-shared'/></shmem>`;
  const xml = domain('pc', shared, rest).replace('<os>', `<os firmware='efi'>`);
  const open = await openOf(`My guest:\n\n\`\`\`xml\n${xml}\n\`\`\`\nAny idea?`);
  expect(open.machine.boot).toMatchObject({
    firmware: 'edk2',
    ramSize: 8n << 30n,
    cpuAddressBits: 42,
    mmio64Size: 64n << 30n,
  });
  const { fn } = nodeNamed(open, 'ua-shared');
  expect([fn.device, barsOf(fn).find(({ index }) => index === 2).size]).toEqual([9, 32n << 20n]);
});

test.each([
  [domain('pc', nic('e1000', at(0, 40))), /line 4 has slot="40"/],
  [domain('pc', nic('e1000', at(0, 4)).repeat(2)), /same PCI address/],
  [domain('pseries', ''), /only q35, i440fx/],
  [domain('q35', `<controller type='pci' model='pcie-switch-downstream-port'/>`), /needs a slot/],
  [domain('q35', nic('virtio').repeat(300)), /slot/],
  [domain('q35', '').slice(0, -12), /cut off/],
])('refusal %#', async (xml, message) => {
  await expect(sessionOf(xml)).rejects.toThrow(message);
});

test('every device gets a place', async () => {
  const models = fc.array(fc.constantFrom('virtio', 'e1000', 'e1000e'), { maxLength: 40, size: 'max' });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom('pc', 'q35', 'virt'), models, async (machine, list) => {
      const paths = await pathsIn(domain(machine, list.map((model) => nic(model)).join('')));
      expect(Object.keys(paths).filter((id) => id.startsWith('net'))).toHaveLength(list.length);
    }),
    { seed: 6, numRuns: 8 },
  );
});

test('a shared slot that denies being multifunction opens with a warning', async () => {
  const functions = [`multifunction='off'`, `function='1'`].map((rest) =>
    nic('e1000', `<address type='pci' slot='5' ${rest}/>`),
  );
  const open = await openOf(domain('pc', functions.join('')));
  expect(nodeNamed(open, 'net1').id).toBe('0000:00/05.1');
  expect(open.warnings).toContainEqual(
    expect.objectContaining({ message: expect.stringMatching(/would refuse/), line: 4 }),
  );
});
