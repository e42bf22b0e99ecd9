import { expect, test } from 'vitest';
import { runLine } from '../../../src/engine/console/run-line';
import { bridge, endpoint, opened, root } from '../../support/machines';

/** Root port, switch and endpoint, with every feature. PCI Express is at 0x40, L1SS at 0x100 and PTM at 0x120. */
function machine(changes = {}) {
  const express = (fn, type) => {
    const dwords = {
      4: 0x100000,
      0x34: 0x40,
      0x40: 0x20010 | (type << 20),
      0x44: 0xfe2,
      0x4c: 0x40c11,
      0x50: 0x10110000,
      0x64: 0x309d3,
      0x100: 0x1201001e,
      0x104: 0x290a1f,
      0x120: 0x1001f,
      0x124: type ? 0x407 : 1,
      ...changes[type],
    };
    for (const [offset, value] of Object.entries(dwords)) fn.config.write(Number(offset), 4, value);
    return fn;
  };
  const down = express(bridge('00.0', [express(endpoint('00.0'), 0)], { buses: [3, 3] }), 6);
  return opened(
    root([express(bridge('01.0', [express(bridge('00.0', [down], { buses: [2, 3] }), 5)], { buses: [1, 3] }), 4)]),
  );
}

async function run(line, open = machine()) {
  const { machine: after, output, status } = await runLine(open, line, {});
  const { config } = after.roots[0].functions[0].children[0].children[0].children[0];
  return { config, status, text: output.map(({ text }) => text).join('\n') };
}

test.each([
  ['mps=4096', 0x48, 0x40],
  ['mrrs=1024', 0x48, 0x3000],
  ['tags=10', 0x68, 0x1000],
  ['relaxed-ordering=on', 0x48, 0x10],
  ['no-snoop=on', 0x48, 0x800],
  ['timeout=b2', 0x68, 6],
  ['atomics=requester', 0x68, 0x40],
  ['03:00.0/ltr=on', 0x68, 0x400],
  ['03:00.0/ptm=on', 0x128, 0x401],
  ['clock=common', 0x50, 0x40],
  ['extended-synch=on', 0x50, 0x80],
  ['clock-pm=on', 0x50, 0x100],
  ['aspm=both', 0x50, 3],
  ['l1ss=all ltr=on', 0x108, 0xf],
  ['l1ss=all', 0x108, 0xb],
  ['03:00.0/mrrs=256 --override mrrs=512', 0x48, 0x2000],
  ['mrrs=256 03:00.0/mrrs=auto', 0x48, 0],
  ['aspm=both --skip=aspm', 0x50, 0],
  ['aspm=both --dry-run', 0x50, 0],
])('policy %s reaches an endpoint behind a switch', async (words, offset, value) => {
  expect((await run(`policy ${words}`)).config.read(offset, 2).value).toBe(value);
});

test.each([
  ['mps=512', { 5: { 0x44: 1 } }, '01:00.0 supports 256 bytes'],
  ['tags=10', { 4: { 0x64: 0 } }, '00:01.0 does not complete 10-bit tags'],
  ['atomics=requester', { 6: { 0x64: 0 } }, '02:00.0 does not route AtomicOps'],
  ['ltr=on', { 5: { 0x64: 0 } }, '01:00.0 does not support LTR'],
  ['timeout=d1', {}, 'range D'],
  ['aspm=l1', { 0: { 0x44: 0 } }, '03:00.0 cannot wait'],
])('policy %s names what stands in its way', async (words, changes, reason) => {
  expect((await run(`policy ${words}`, machine(changes))).text).toContain(reason);
});

test('ASPM is off while substates change, and comes back at the port first', async () => {
  const open = machine({ 0: { 0x50: 2 }, 6: { 0x50: 2 } });
  const { text } = await run('policy 03:00.0/l1ss=pm1.1 --script', open);
  expect(text.match(/0\d(?=:00.0 )|(?<==)\w+/g).join(' ')).toBe(
    '03 0000 02 0000 02 00000002 03 00000002 02 0002 03 0002',
  );
});

test('the script does what the policy does', async () => {
  const lines = (await run('policy power-saving --script')).text.split('\n').slice(0, -1);
  const { config } = await run(lines.map((line) => line.replace(/ #.*/, '')).join('; '));
  expect(config.firstDifference((await run('policy power-saving')).config, 0)).toBeUndefined();
});

test('unknown bits change nothing', async () => {
  const open = machine();
  open.tree.nodes[1].fn.config.forget(0x44, 0x48);
  const { config, text } = await run('policy mps=512', open);
  expect(config.read(0x48, 2).value).toBe(0);
  expect(text).toContain('Left alone');
});

test.each(['fast', 'mps=100', 'constructor=1', '09:00.0/mps=128', '--skip=x'])('refuses %s', async (word) => {
  expect((await run(`policy ${word}`)).status).toBe('refused');
});
