/** The switches of a platform as a whole. */
import { InputError } from '../../../pci/problems';
import { PLATFORM_FAULTS } from '../../../pci/platform';
import { describePlatform, WORKAROUNDS } from '../../platforms/describe';
import { platformOf } from '../../platforms/input-platform';
import type { ConsoleCommand } from '../command';
import { applyEdit } from './outcome';
import { isOn, noMore, oneOf } from './words';

const SETTINGS = ['ports', 'needs-active-high'] as const;

export const platformSet: ConsoleCommand = {
  name: 'platform-set',
  usage: 'platform-set (ports | needs-active-high) (on | off)',
  summary: 'Say whether the CPU has port instructions, or its interrupt controller takes only active-high lines',
  complete: (words) => [[...SETTINGS], ['on', 'off']][words.length - 1] ?? [],
  run([name, value, ...rest], context) {
    noMore(rest);
    const field = oneOf(name, SETTINGS) === 'ports' ? 'hasPorts' : 'needsActiveHigh';
    applyEdit(context, { ...platformOf(context.open), [field]: isOn(value) });
  },
};

export const workaround: ConsoleCommand = {
  name: 'workaround',
  usage: 'workaround [(NAME | all) (on | off)]',
  summary: 'List N1SDP’s workarounds, or switch one off to watch its fault happen',
  help: PLATFORM_FAULTS.map((name) => `  ${name.padEnd(24)} ${WORKAROUNDS[name].fault}`).join('\n'),
  complete: (words) =>
    [
      [...PLATFORM_FAULTS, 'all'],
      ['on', 'off'],
    ][words.length - 1] ?? [],
  run([name, value, ...rest], context) {
    noMore(rest);
    const platform = platformOf(context.open);
    const { faults = [], workaroundsOff = [] } = platform;
    if (faults.length === 0)
      throw new InputError('This platform has no faults to work around. Type platform n1sdp for one that has.');
    if (name === undefined) {
      for (const each of describePlatform(platform).workarounds)
        context.print(`${each.name.padEnd(24)} ${each.isOn ? 'on ' : 'off'} ${each.fault}`);
      return;
    }
    const [chosen, turnsOn] = [oneOf(name, [...faults, 'all']), isOn(value)];
    const off = faults.filter((fault) =>
      chosen === 'all' || chosen === fault ? !turnsOn : workaroundsOff.includes(fault),
    );
    applyEdit(context, { ...platform, workaroundsOff: off.length > 0 ? off : undefined });
  },
};
