import { describe, expect, test } from 'vitest';
import { conflictsOf } from '../../../src/engine/simulation/conflict-report';
import { findFixes } from '../../../src/engine/simulation/fixes';
import { outcome, step, windows } from '../../../src/engine/simulation/queries';
import { fits, simulate } from '../../../src/engine/simulation/scenario';
import { settingsOf } from '../../../src/engine/simulation/settings';
import { FIRMWARE_NAMES } from '../../../src/pci/boot-settings';
import { isSameMachine } from '../../../src/pci/history';
import { GiB, MiB } from '../../support/machines';
import { reportOf, sessionOf } from '../../support/reading';
import { APERTURE_TOO_SMALL, BOARD_LOG } from './machines';

const own = (firmware, ...changes) => ({ firmware, changes });
const typedIn = (fixes) => fixes.flatMap(({ typed }) => typed.map(({ text }) => text));
const largeBases = (session) =>
  reportOf(session).functions.flatMap(({ bars }) =>
    bars.filter(({ size }) => size === '0x800000000').map(({ base }) => base),
  );

describe('a synthetic machine', () => {
  test('boots on opening, with nothing to undo', async () => {
    const session = await sessionOf(APERTURE_TOO_SMALL);
    expect(largeBases(session).some(Boolean)).toBe(true);
    expect(session.overview().changes).toEqual([]);
  });

  test('is not booted again from a saved file', async () => {
    const session = await sessionOf(APERTURE_TOO_SMALL);
    await session.run('setpci -s 00:02.0 MEMORY_LIMIT=0');
    const again = await sessionOf(session.savedFile({}));
    expect(reportOf(again).functions).toEqual(reportOf(session).functions);
  });

  test('gets the conflict, and a larger aperture as its fix', async () => {
    const { open } = await sessionOf(APERTURE_TOO_SMALL);
    const result = await simulate(open, own('edk2'));
    expect(conflictsOf(result)[0].failed).toMatchObject({ is64Bit: true, length: 64n * GiB, alignment: 32n * GiB });
    const fixes = await findFixes(open, own('edk2'), result);
    expect(typedIn(fixes)).toContain('-fw_cfg name=opt/ovmf/X-PciMmio64Mb,string=65536');
    for (const { changes } of fixes) expect(fits(await simulate(open, own('edk2', ...changes)))).toBe(true);
  });

  test('boot-set and boot change it as steps that can be undone', async () => {
    const session = await sessionOf(APERTURE_TOO_SMALL);
    expect((await session.run('boot edk2')).status).toBe('no');
    expect(largeBases(session)).toContain(null);
    await session.run('boot-set mmio64 64G');
    expect((await session.run('boot')).status).toBe('ok');
    expect(largeBases(session)).not.toContain(null);
    await session.run('undo');
    expect(largeBases(session)).toContain(null);
  });

  test('with more hot-plug ports than I/O space is offered a reserve hint', async () => {
    const ports = Array.from(
      { length: 18 },
      (_, at) => `-device pcie-root-port,id=p${at},chassis=${at + 1},io-reserve=4K`,
    );
    const { open } = await sessionOf(`qemu-system-x86_64 -machine q35 -nodefaults ${ports.join(' ')}\n`);
    const [fix] = await findFixes(open, own('seabios'));
    expect(fix.remaining).toBe(0);
    expect(fix.typed[0].text).toContain('io-reserve=0');
    expect(fits(await simulate(open, own('seabios', ...fix.changes.slice(1))))).toBe(false);
  });

  test.each(FIRMWARE_NAMES)('replaying every step of %s gives its result', async (firmware) => {
    const { open } = await sessionOf(APERTURE_TOO_SMALL);
    const result = await simulate(open, own(firmware));
    expect(isSameMachine(result.afterSteps(result.steps.length).machine, result.after.machine)).toBe(true);
    const reset = await step(open, own(firmware), 0, { space: 'memory' });
    expect(reset.map.blocks.filter(({ kind }) => kind === 'bar' || kind === 'window')).toEqual([]);
  });

  test('a window’s parts add up to its size, and padding has a reason', async () => {
    const { open } = await sessionOf('qemu-system-x86_64 -M q35 -nodefaults -device pcie-root-port,mem-reserve=8M\n');
    const { accounts } = await windows(open, own('seabios'), undefined);
    const { size, parts } = accounts.find(({ title }) => title === 'Memory window');
    expect(size).toBe('8 MiB');
    expect(parts).toEqual([{ kind: 'padding', size: '8 MiB', share: 1, text: expect.stringMatching(/\w/) }]);
  });
});

describe('a kernel log alone', () => {
  test('gives the kernel’s settings', async () => {
    expect(settingsOf((await sessionOf(BOARD_LOG)).open.machine)).toEqual({
      realloc: false,
      hotplugMemorySize: 128n * MiB,
      hotplugPrefetchableSize: 128n * MiB,
      hotplugBusCount: 4,
    });
  });

  test.each(['linux', 'tight'])('gets a device-tree range and a smaller BAR under %s', async (firmware) => {
    const typed = typedIn(await findFixes((await sessionOf(BOARD_LOG)).open, own(firmware)));
    expect(typed).toContain('<0x43000000 0x10 0x0 0x10 0x0 0x2 0x0>');
    expect(typed).toContain('Re-Size BAR Support: Disabled');
  });

  test.each([
    ['mmio64=lots', /Give a size/],
    ['constructor=1', /no setting/],
    ['platform=vax', /no platform/],
    ['bar0@nowhere=1M', /names no function/],
    ['bar0@0000:00/00.0/00.0=3M', /power of two/],
    ['aperture64@0000:00=0', /BASE\+SIZE/],
    ['words', /NAME=VALUE/],
  ])('the change %s is refused', async (change, message) => {
    expect((await outcome((await sessionOf(BOARD_LOG)).open, own('tight', change))).refusal).toMatch(message);
  });
});
