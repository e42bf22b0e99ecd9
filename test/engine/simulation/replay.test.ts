import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { findFixes } from '../../../src/engine/simulation/fixes';
import { outcome } from '../../../src/engine/simulation/queries';
import { fits, simulate } from '../../../src/engine/simulation/scenario';
import { unreachableBarsIn } from '../../../src/engine/simulation/unreachable';
import { loggedOutcomesOf, verdictOf } from '../../../src/engine/simulation/verdict';
import { resourcesOf } from '../../../src/engine/resources';
import { overlaps } from '../../../src/pci/range';
import { GiB, MiB } from '../../support/machines';
import { reportOf, sessionOf } from '../../support/reading';
import * as logs from './logs';

async function replayOf(log, ...changes) {
  const { open } = await sessionOf(log);
  const run = await simulate(open, { changes });
  const fixes = await findFixes(open, { changes }, run);
  return { open, run, fixes, typed: fixes.map(({ typed }) => typed.map(({ text }) => text).join(' ')) };
}

test.each(Object.keys(logs))('%s is reproduced, and each fix takes it away', async (name) => {
  const { open, run, fixes } = await replayOf(logs[name]);
  expect(loggedOutcomesOf(open, run).map(({ isReproduced }) => isReproduced)).toEqual([true]);
  expect(fixes).not.toEqual([]);
  for (const { changes } of fixes) {
    const fixed = await simulate(open, { changes });
    expect(fits(fixed)).toBe(true);
    expect(loggedOutcomesOf(open, fixed).map(({ isReproduced }) => isReproduced)).toEqual([false]);
  }
});

describe('a hot-add', () => {
  test('into windows that firmware set is not helped by a parameter alone', async () => {
    const { run, fixes } = await replayOf(logs.HOT_ADD_INTO_FIRMWARE_WINDOWS);
    expect(run.shortfalls).toMatchObject([{ size: 256n * MiB, shortBy: 254n * MiB, loss: 'bars' }]);
    expect(run.shortfalls[0].reason).toContain('window of 01:00.0');
    expect(fixes.map(({ changes }) => changes)).toEqual([['attached=on', 'realloc=on'], ['rescan@0000:00/02.0=on']]);
  });

  test('into windows that the kernel sized gets more room', async () => {
    expect((await replayOf(logs.HOT_ADD_INTO_KERNEL_WINDOWS)).typed).toContain('pci=hpmmioprefsize=256M');
  });

  test('on an old kernel gets the option that it knows', async () => {
    const { typed } = await replayOf(logs.HOT_ADD_INTO_KERNEL_WINDOWS.replace('6.12.0', '4.19.0'), 'above-4g=on');
    expect(typed).toContain('pci=hpmemsize=256M');
  });

  test('of a bridge gets bus numbers', async () => {
    expect((await replayOf(logs.HOT_ADD_WITHOUT_BUS)).typed).toEqual(['pci=assign-busses,hpbussize=2']);
  });
});

test('a refused resize is short by what the aperture lacks', async () => {
  const { run, typed } = await replayOf(logs.RESIZE_REFUSED);
  expect(run.conflicts).toMatchObject([{ failed: { length: 8n * GiB }, shortBy: 4n * GiB }]);
  expect(typed).toContain('MMIO High Size: 8G');
});

describe('spare room', () => {
  test('is harmless, in the size that the log implies, and firmware’s addresses stay', async () => {
    const { open, run, typed } = await replayOf(logs.SPARE_ROOM_REFUSED);
    expect(verdictOf(open, run).kind).toBe('harmless');
    expect(run.shortfalls).toMatchObject([{ size: 8n * MiB, shortBy: 8n * MiB }]);
    expect(reportOf({ open: run.after }).at('02:01.0').windows.prefetchable.base).toBe('0x800000000');
    expect(typed).toContain('pci=hpmmioprefsize=0');
  });

  test('is not what a large request behind a filtered bridge is taken for', async () => {
    const { open, run } = await replayOf(logs.CONTENTS_FILTERED_OUT);
    expect(verdictOf(open, run).kind).toBe('does-not-fit');
  });
});

test('a run that lacks the logged failure proves no fix, and says so', async () => {
  const { open, fixes } = await replayOf(logs.HOT_ADD_INTO_FIRMWARE_WINDOWS, 'start=reset');
  expect(fixes).toEqual([]);
  expect((await outcome(open, { changes: ['start=reset'] })).result.unreproduced).toContain('does not reproduce');
});

test('a log with too few lines is told which it lacks', async () => {
  const { open } = await sessionOf('[ 1.0] pci 0000:00:02.0: [1b36:000c] type 01 class 0x060400\n');
  expect((await outcome(open, { changes: [] })).obstacle).toMatch(/“bridge window”.*journalctl -k -b/);
});

test.each(['start=later', 'attached=1', 'rescan=on', 'rescan@nowhere=on'])('%s is refused', async (change) => {
  const { open } = await sessionOf(logs.RESIZE_REFUSED);
  expect((await outcome(open, { changes: [change] })).refusal).toMatch(/Give|Write it as/);
});

test('whatever lines a filter drops, a replay places BARs apart and inside their windows', async () => {
  const changes = fc.subarray(['realloc=on', 'attached=on', 'assign-busses=on', 'hpbussize=4', 'hpmmioprefsize=256M']);
  const dropped = fc.array(fc.nat(30), { maxLength: 5 });
  const property = fc.asyncProperty(
    fc.constantFrom(...Object.values(logs)),
    dropped,
    changes,
    async (log, gone, set) => {
      const { open } = await sessionOf(
        log
          .split('\n')
          .filter((_, at) => !gone.includes(at))
          .join('\n'),
      );
      const scenario = { changes: ['start=inherited', ...set] };
      if (!(await outcome(open, scenario)).result) return;
      const { after, unassigned } = await simulate(open, scenario);
      expect(unreachableBarsIn(after, unassigned)).toEqual([]);
      const placed = resourcesOf(after).filter(({ range }) => range);
      const clash = (a, b) =>
        a !== b &&
        a.node.root === b.node.root &&
        a.node.parent === b.node.parent &&
        a.space === b.space &&
        overlaps(a.range, b.range);
      expect(placed.filter((a) => placed.some((b) => clash(a, b))).map(({ key }) => key)).toEqual([]);
    },
  );
  await fc.assert(property, { seed: 6, numRuns: 60 });
});
