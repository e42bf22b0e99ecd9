import { expect, test } from 'vitest';
import { consoleOn } from '../support/drivers';
import { bridge, endpoint } from '../support/reading';

const BY_PATH = `00:01.0 0604: 1b36:000c
00:01.0/01:00.0 0604: 104c:8232
00:01.0/01:00.0/02:00.0 0604: 104c:8233
00:01.0/01:00.0/02:00.0/03:00.0 0200: 8086:10d3
`;

test('cycles follow the tree where the input gives no bus numbers, and the trace names each bridge', async () => {
  const { session, run } = await consoleOn(BY_PATH);
  expect((await run('setpci -s 03:00.0 0.l')).printed).toBe('10d38086');
  const { trace } = (await session.run('trace config 03:00.0')).output.find(({ kind }) => kind === 'trace');
  expect(trace.isClaimed).toBe(true);
  expect(trace.hops.map(({ text }) => text).join()).toMatch(/00:01.0 .*01:00.0 .*02:00.0 .*03:00.0 claims/);
  expect((await run('setpci -r -s 0000:04:00.0 0.l')).printed).toBe('ffffffff');
});

test('a bus whose bridge is left out does not take the buses after it', async () => {
  const { run } = await consoleOn(bridge('00:02.0', 2) + endpoint('01:00.0') + endpoint('02:00.0', { 0: 0x12348086 }));
  expect((await run('setpci -s 01:00.0 0.l -s 02:00.0 0.l')).printed).toBe('10d38086\n12348086');
  expect((await run('setpci -s 00:02.0 BRIDGE_CONTROL=40; setpci -r -s 0000:02:00.0 0.l')).printed).toBe('ffffffff');
});
