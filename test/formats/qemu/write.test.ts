import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { writeQemu } from '../../../src/formats/qemu/write';
import { shellWord } from '../../../src/formats/qemu/write-shell';
import { idsOf } from '../../../src/registers/identity';
import { bridge, endpoint, GiB, KiB, mem32, pref64, root, virtualFunction, withSriov } from '../../support/machines';
import { fixture, sessionOf } from '../../support/reading';

const openOf = async (text) => (await sessionOf(text)).open;
const shapeOf = ({ tree }) => tree.nodes.map(({ id, fn }) => [id, idsOf(fn)]);

test.each(['q35-expanders', 'pc-nested-bridges'])('the dump of %s becomes the same machine', async (name) => {
  const dump = await openOf(fixture(`${name}/lspci-nnvvvxxxx.txt`));
  expect(shapeOf(await openOf(writeQemu(dump.machine).text))).toEqual(shapeOf(dump));
});

test('a synthetic machine keeps its ids, options and settings', async () => {
  const { machine } = await openOf(`qemu-system-x86_64 -machine q35 -m 6G -nodefaults -cpu max,phys-bits=42 \\
    -fw_cfg name=opt/ovmf/X-PciMmio64Mb,string=65536 \\
    -device pcie-root-port,id=port,chassis=7,addr=3,pref64-reserve=8G -device e1000e,bus=port,netdev=lan,romfile=`);
  const { text, notExpressed } = writeQemu(machine);
  for (const word of ['-m 6G', 'phys-bits=42', 'string=65536', 'id=port', 'chassis=7', 'pref64-reserve=8G', 'romfile='])
    expect(text).toContain(word);
  expect(text).not.toContain('netdev');
  expect(notExpressed.join('\n')).toMatch(/without netdev/);
});

test('what QEMU lacks is replaced, moved or left out, and named', () => {
  const card = withSriov(endpoint('00.0', mem32(4n * KiB), pref64(16n * GiB)), { total: 1, enabled: 1 });
  const port = bridge('00.0', [card, virtualFunction('00.1')], { buses: [1, 1] });
  const { text, notExpressed } = writeQemu({ roots: [root([port]), root([endpoint('08.2')], 0xff)] });
  expect(text).toMatch(/pcie-root-port,.*addr=1,.*\n.*pci-testdev,.*membar=16G/);
  expect(text).toMatch(/pxb-pcie,.*bus_nr=0xfe.*\n.*pci-bridge,.*\n.*pci-testdev,.*addr=8\n/);
  for (const loss of [/00:00.0 moves/, /01:00.0 loses SR-IOV/, /01:00.1 is left out/, /added bridge/])
    expect(notExpressed.join('\n')).toMatch(loss);
});

test.skipIf(process.platform === 'win32')('a shell reads each word back as it was', () => {
  const words = fc.sample(fc.string({ unit: fc.constantFrom(...`a '"\\$\`;&|*~#!(){}<>,=`) }), {
    seed: 6,
    numRuns: 200,
  });
  const echoed = execFileSync('sh', ['-c', `printf '%s\\n' ${words.map(shellWord).join(' ')}`], { encoding: 'utf8' });
  expect(echoed).toBe(`${words.join('\n')}\n`);
});

test('a value cannot add an option or a line', () => {
  const fn = endpoint('02.0');
  fn.facts.part = { model: 'nvme', id: 'a b', options: { serial: 'x,drive=y\nz' } };
  expect(writeQemu({ roots: [root([fn])] }).text).toContain(
    `'nvme,id=pci00-02-0,bus=pcie.0,addr=2,serial=x,,drive=y?z'`,
  );
});
