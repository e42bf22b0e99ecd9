// Records how QEMU's devices answer configuration writes, into test/fixtures/qemu-writes.json. Needs qemu-system-x86_64.
import { execFileSync, spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';

const QEMU = 'qemu-system-x86_64';
const ECAM = 0xb0000000;
const DEVICES = [
  'pcie-root-port,id=root,addr=2.0,chassis=1',
  'x3130-upstream,id=up,bus=root',
  'xio3130-downstream,id=down,bus=up,chassis=2',
  'e1000e,bus=down,romfile=',
];
const FUNCTIONS = [
  { name: 'root port', bus: 0, device: 2, buses: 0x030100 },
  { name: 'upstream port', bus: 1, device: 0, buses: 0x030201 },
  { name: 'downstream port', bus: 2, device: 0, buses: 0x030302 },
  { name: 'endpoint', bus: 3, device: 0 },
];
const RECORDED_BYTES = 0x180;

const options = ['-M', 'q35', '-nodefaults', '-display', 'none', '-S', '-qtest', 'stdio', '-qtest-log', 'none'];
const qemu = spawn(QEMU, [...options, ...DEVICES.flatMap((device) => ['-device', device])], {
  stdio: ['pipe', 'pipe', 'inherit'],
});
const replies = createInterface(qemu.stdout)[Symbol.asyncIterator]();
async function ask(...words) {
  qemu.stdin.write(`${words.join(' ')}\n`);
  const { value } = await replies.next();
  if (!value?.startsWith('OK')) throw new Error(`QEMU answered ${words.join(' ')} with ${value}.`);
  return Number(value.slice(3));
}
const addressOf = ({ bus, device }, offset) => ECAM + (bus << 20) + (device << 15) + offset;
const read = async (fn, offset) => (await ask('readl', addressOf(fn, offset))).toString(16).padStart(8, '0');
const write = (fn, offset, value) => ask('writel', addressOf(fn, offset), value);

await ask('outl', 0xcf8, 0x80000060);
await ask('outl', 0xcfc, ECAM | 1);
for (const fn of FUNCTIONS) if (fn.buses) await write(fn, 0x18, fn.buses);
const offsets = Array.from({ length: RECORDED_BYTES / 4 }, (_, dword) => 4 * dword);
const functions = [];
// From the bottom up, because writes to a bridge reset or hide what is behind it.
for (const fn of FUNCTIONS.toReversed()) {
  const [before, afterOnes, afterZeros] = [[], [], []];
  for (const offset of offsets) before.push(await read(fn, offset));
  for (const offset of offsets) {
    await write(fn, offset, 0xffffffff);
    afterOnes.push(await read(fn, offset));
    await write(fn, offset, 0);
    afterZeros.push(await read(fn, offset));
    await write(fn, offset, parseInt(before[offset / 4], 16));
  }
  functions.unshift({
    name: fn.name,
    before: before.join(' '),
    afterOnes: afterOnes.join(' '),
    afterZeros: afterZeros.join(' '),
  });
}
qemu.kill();
const [version] = execFileSync(QEMU, ['--version'], { encoding: 'utf8' }).split('\n');
writeFileSync('test/fixtures/qemu-writes.json', `${JSON.stringify({ version, functions }, null, 2)}\n`);
