import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { qemuCommandLine } from '../../../src/formats/qemu';
import { readCommandLine } from '../../../src/formats/qemu/command-line';
import { InputError } from '../../../src/pci/problems';
import { treeOf } from '../../../src/pci/tree';

const Q35 = 'qemu-system-x86_64 -machine q35 -nodefaults';
const GIB = 1n << 30n;

const open = (text) => readCommandLine(text, 'test').listings[0];
const bootOf = (text) => open(text).machine.boot;
const warningsOf = (text) =>
  open(text)
    .warnings.map(({ message }) => message)
    .join('\n');

/** Each function's place and model, without the chipset's own. */
function places(text) {
  expect(qemuCommandLine.detect(text)).toBe(true);
  const all = treeOf(open(text).machine).nodes.map(({ id, fn }) => `${id.slice(5)} ${fn.facts.part.model}`);
  return all.filter((place) => !/^00\/(?:00\.0|1f\.\d|01\.\d (?:PIIX|piix3-ide))/.test(place));
}

describe('places, as QEMU 7.2 gives them', () => {
  test.each([
    ['qemu-system-x86_64 -m 1G -usb', ['00/01.2 piix3-usb-uhci', '00/02.0 VGA', '00/03.0 e1000']],
    ['qemu-system-x86_64 -M q35 -vga qxl -nic user,model=virtio', ['00/01.0 qxl-vga', '00/02.0 virtio-net-pci']],
    ['qemu-system-aarch64 -M virt -drive file=a', ['00/01.0 virtio-net-pci', '00/02.0 virtio-blk-pci']],
    [
      `${Q35} -drive if=virtio -device '{"driver":"edu"}' -device e1000 -device usb-tablet`,
      ['00/01.0 e1000', '00/02.0 virtio-blk-pci', '00/03.0 edu'],
    ],
    [`${Q35} -device pxb-pcie,id=x,bus_nr=8 -device pcie-root-port`, ['00/01.0 pxb-pcie', '08/00.0 pcie-root-port']],
    [
      'kvm -nodefaults -device pxb,id=x,bus_nr=8 -device edu,bus=x,addr=1',
      ['00/02.0 pxb', '08/00.0 pci-bridge', '08/00.0/01.0 edu'],
    ],
    [`${Q35} -device edu,id=a -set device.a.addr=0x5.0x0`, ['00/05.0 edu']],
  ])('%s', (text, expected) => expect(places(text)).toEqual(expected));
});

test.each([
  [
    'a script',
    `#!/bin/sh\n# ${Q35} -device e1000\nD="-device edu"\nexec /usr/bin/${Q35} \\\n  # -device e1000 \\\n  $D > log # done\n`,
  ],
  ['an array', `args=(\n -nodefaults # none\n -M q35\n)\nargs+=(-device edu)\nqemu-system-x86_64 "\${args[@]}"`],
  ['Markdown', `Try:\n\`\`\`\n$ sudo ${Q35} \\\n -device edu\n\`\`\`\n- then wait`],
  ['a wrapped mail', `> ${Q35}\n> -device\n> edu\n\nIt doesn't boot.`],
  ['a libvirt log', `starting up\nLC_ALL=C \\\n/usr/bin/${Q35} \\\n-device '{"driver":"edu"}'\nshutting down`],
  ['ps', `root 12 ? ${Q35} -device {"driver":"edu","addr":"0x1"}`],
  ['a root prompt', `# ${Q35} -device edu`],
  ['a configuration file', '[machine]\n type = "q35"\n[device "a"]\n driver = "edu"\n'],
  ['a line with its file', `${Q35} -readconfig a.cfg\n\n[device "a"]\n driver = "edu"\n`],
])('reads %s', (_, text) => expect(places(text)).toEqual(['00/01.0 edu']));

test.each([
  '00:1f.2 SATA controller: Intel Corporation 82801IR',
  '[    0.4] pci 0000:00:01.0: [1b36:000c] type 01 class 0x060400',
])('leaves a report with %s to the other readers', (line) =>
  expect(qemuCommandLine.detect(`${Q35} -device edu\n\n${line}\n`)).toBe(false),
);

test.each([
  ['-device edu,addr=3 -device e1000,addr=3', /03\.0 of bus pcie\.0 is taken by edu/],
  ['-device edu,bus=rp -device pcie-root-port,id=rp', /no bus rp\. Move/],
  ['-device edu,addr=3 -device edu,addr=3.1', /multifunction=on/],
  ['-device pcie-root-port -device pcie-root-port', /chassis 0 and slot 0/],
  ['-M pc-q35-4.2 -device pcie-pci-bridge,id=b -device edu,bus=b', /no slot 0/],
  ['-device pxb-pcie,bus_nr=8 -device edu', /Only bridges/],
  ['-device edu,addr=20', /up to 1f\.7/],
  ['-M microvm', /microvm/],
  ["-name 'a", /never closed/],
])('refuses %s', (options, message) => expect(() => open(`${Q35} ${options}`)).toThrow(message));

test('reads what decides the address map', () => {
  const options =
    '-m 4G,slots=2,maxmem=8G -cpu max,phys-bits=37 -bios OVMF.fd -fw_cfg opt/ovmf/X-PciMmio64Mb,string=65536';
  expect(bootOf(`${Q35} ${options}`)).toMatchObject({
    firmware: 'edk2',
    ramSize: 4n * GIB,
    reservedMemoryEnd: 12n * GIB,
    cpuAddressBits: 37,
    mmio64Size: 64n * GIB,
  });
  expect(bootOf('qemu-system-aarch64 -M virt,highmem=off -kernel Image')).toMatchObject({
    firmware: 'linux',
    above4G: false,
  });
});

test('-global reaches a device unless the device says otherwise', () => {
  const { functions } = open(`${Q35} -global pci-testdev.membar=1G -device pci-testdev -device pci-testdev,membar=2G`);
  expect(functions.slice(1, 3).map(({ facts }) => facts.bars[2].size)).toEqual([GIB, 2n * GIB]);
});

test('a missing file’s buses and a passed-through device are stood in for, with warnings', () => {
  const text = `${Q35} -readconfig pve.cfg -device vfio-pci,host=01:00.0,bus=port-1`;
  expect(places(text)).toEqual(['00/1e.0 pcie-root-port', '00/1e.0/00.0 vfio-pci']);
  expect(open(text).functions[2].facts).toMatchObject({ isPlaceholder: true, part: { options: { host: '01:00.0' } } });
  expect(warningsOf(text)).toMatch(/pve\.cfg are missing.*\n.*bus port-1.*\n.*placeholder/);
});

test('warns of a variable that the script does not set', () => expect(warningsOf(`${Q35} $EXTRA`)).toMatch(/\$EXTRA/));

test('any mix of devices is refused in words, or gives every function an address of its own', () => {
  const device = fc.tuple(
    fc.constantFrom('edu', 'pcie-root-port', 'pci-bridge', 'pxb-pcie', 'x3130-upstream', 'vfio-pci', 'constructor'),
    fc.subarray(
      [
        'id=a',
        'id=b',
        'bus=a',
        'bus=pcie.0',
        'addr=2.1',
        'chassis=2',
        'chassis_nr=1',
        'bus_nr=255',
        'multifunction',
        ',',
        '"',
      ],
      { maxLength: 4 },
    ),
  );
  const property = fc.property(fc.array(device, { maxLength: 5 }), (devices) => {
    try {
      const { functions } = open(`${Q35} ${devices.map((parts) => `-device ${parts.flat().join()}`).join(' ')}`);
      return new Set(functions.map(({ address }) => JSON.stringify(address))).size === functions.length;
    } catch (error) {
      return error instanceof InputError;
    }
  });
  expect(fc.check(property, { seed: 1, numRuns: 300 }).counterexample).toBeNull();
});
