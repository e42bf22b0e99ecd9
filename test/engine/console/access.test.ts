import { expect, test } from 'vitest';
import { platformNamed } from '../../../src/emulator/platforms';
import { runLine } from '../../../src/engine/console/run-line';
import { withMachine } from '../../../src/engine/open-machine';
import { bridge, endpoint, io, KiB, mem32, MiB, opened, root, withSriov } from '../../support/machines';

/** A root port at 00:00.0, a card at 01:00.0 and a card with virtual functions at 01:01.0, all enabled. */
function consoleOn(name, changes = {}, base = 0x7200_0000n) {
  const card = endpoint('00.0', mem32(4n * KiB, base), io(32n, 0x1100n));
  const other = withSriov(endpoint('01.0'), { total: 4, enabled: 2, bars: [mem32(4n * KiB, base + 0x8000n)] });
  const port = bridge('00.0', [card, other], { buses: [1, 1], memory: [base, MiB], io: [0x1000n, 0x1000n] });
  for (const fn of [card, other, port]) fn.config.write(0x04, 2, 7);
  port.config.write(0x06, 2, 0x2000);
  other.config.write(0x3d, 1, 1);
  let open = opened(root([port]));
  open = withMachine(open, { ...open.machine, platform: { ...platformNamed(name), ...changes } });
  return async (...lines) => {
    let result;
    for (const line of lines) open = withMachine(open, (result = await runLine(open, line, {})).machine);
    return result.output.flatMap((each) => each.trace?.hops.map(({ text }) => text) ?? each.text).join('\n');
  };
}

const WRITE = 'memory write 72000000.b 1 2 3 4';

test.each([
  [['config 01:00.0 or 3c.b f0', 'config 01:00.0 and-or 3c.b 3f 1', 'config 01:00.0 read 3c.b'], /^31$/],
  [['config 01:00.0 write 3c.b 5 bits 6:4', 'config 01:00.0 read 3c.b'], /^50$/],
  [['config 01:00.0 read-buffer 1 3'], /^12 01 00$/],
  [['config 01:00.0 read 1.w'], /misaligned/],
  [['config 01:05.0 read 0.l'], /ffffffff/],
  [['capability 01:01.0 standard 10 write c0.b 0'], /past the end/],
  [['memory read 70100000'], /^00011234$/],
  [[WRITE, 'memory read 72000000.q'], /^\?{8}04030201/],
  [[WRITE, 'memory copy 72000000.b to 72000001 count 3', 'memory read 72000000'], /^03020101$/],
  [['memory write 72000000.b 7 count 2 fill', 'memory read 72000000.w'], /^0707$/],
  [['memory write 72000000.b 1 2 fifo', 'memory read 72000000.w'], /^\?\?02/],
  [['memory read 72000000 count ffffff'], /count from 1/],
  [['io read 1100.q'], /at most 32 bits/],
  [['io write 1100.b 5a', 'memory read 75201100.b'], /^5a$/],
  [['config 01:00.0 write 4.w 0', 'trace 72000000'], /Memory Space Enable is clear/],
  [['config 00:00.0 write 20.l fff0', 'trace 72000000'], /none of its windows/],
  [['config 00:00.0 or 3e.w 4', 'trace io 1100'], /ISA Enable/],
  [['config 00:00.0 or 3e.w 40', 'trace 72000000'], /lets nothing through/],
  [['trace 72009000'], /VF MSE is clear/],
  [['trace 72000000 from 01:01.0'], /01:00.0 claims it/],
  [['memory write 80000000 abcd from 01:00.0', 'memory read 80000000'], /^0000abcd$/],
  [['config 00:00.0 write 4.w 3', 'trace 80000000 from 01:00.0'], /upstream: Bus Master Enable is clear/],
  [['config 00:00.0 write 4.w 7', 'config 00:00.0 read 6.w'], /^0000$/],
  [['interrupt 01:01.0'], /as INTB.\n.*line 202, level-triggered and active high/],
  [['device-path 01:01.0'], /^PciRoot\(0x0\)\/Pci\(0x0,0x0\)\/Pci\(0x1,0x0\)$/],
])('on N1SDP, %j', async (lines, expected) => {
  expect(await consoleOn('n1sdp')(...lines)).toMatch(expected);
});

test.each([
  ['absent-bus-error', 'config 01:05.0 read 0.l', /^Bus error/],
  ['root-port-apart', 'trace 00:00.0', /valid addresses|not in ECAM/],
  ['root-port-32-bit-writes', 'config 00:00.0 write 4.w 0', /is lost/],
])('without its workaround, %s shows', async (fault, line, expected) => {
  expect(await consoleOn('n1sdp', { workaroundsOff: [fault] })(line)).toMatch(expected);
});

test('port CF8 keeps its address between commands', async () => {
  expect(await consoleOn('pc')('io write cf8 80010000', 'io read cfe.w')).toBe('0001');
});

test('VGA Enable forwards the VGA ranges', async () => {
  expect(await consoleOn('pc')('config 00:00.0 or 3e.w 8', 'trace io 7c0')).toMatch(/downstream by the VGA ports/);
});

test('Juno cannot take a line that its table leaves active low', async () => {
  const bridges = [{ ...platformNamed('juno').bridges[0], interrupts: [{ device: 0, pin: 2, line: 169 }] }];
  expect(await consoleOn('juno', { bridges })('interrupt 01:01.0')).toMatch(/cannot take an active-low line/);
});
