/** Booting the open machine. The firmware and the search for fixes load when first needed. */
import { FIRMWARE_NAMES } from '../../../pci/boot-settings';
import { shortAddress } from '../../../pci/address';
import { InputError } from '../../../pci/problems';
import { refuseUnlessAllocatable } from '../../reallocation';
import { resourceTitle } from '../../resources';
import { SETTINGS, settingsOf, typedValue, withSetting } from '../../simulation/settings';
import type { ConsoleCommand } from '../command';
import { noMore, oneOf } from '../platform/words';

const NAMES = Object.keys(SETTINGS);

const boot: ConsoleCommand = {
  name: 'boot',
  usage: 'boot [FIRMWARE] [NAME=VALUE…]',
  summary: 'Reset the machine and run firmware on it',
  help: `FIRMWARE is ${FIRMWARE_NAMES.join(', ')}; without it, the machine’s own. NAME is platform, or a setting of boot-set.\n  boot edk2 mmio64=64G\n  boot linux platform=virt`,
  complete: (words) => [
    ...(words.length <= 1 ? FIRMWARE_NAMES : []),
    ...['platform', ...NAMES].map((name) => `${name}=`),
  ],
  async run(words, context) {
    const { open } = context;
    const firmware = words[0] === undefined || words[0].includes('=') ? undefined : oneOf(words[0], FIRMWARE_NAMES);
    const scenario = { firmware, changes: words.slice(firmware ? 1 : 0) };
    refuseUnlessAllocatable(open);
    const [{ fits, simulate }, { wholeMachineAfter }, { findFixes }, { verdictLines }] = await Promise.all([
      import('../../simulation/scenario'),
      import('../../simulation/boot'),
      import('../../simulation/fixes'),
      import('../../simulation/conflict-report'),
    ]);
    const result = await simulate(open, scenario);
    const machine = result.lostRoots > 0 ? undefined : wholeMachineAfter(result.prepared, result);
    if (machine) context.replace(machine);
    else context.note('Some functions would have no bus number, so the machine stays as it was.');
    context.print(`${result.title}: ${fits(result) ? 'everything fits' : 'it does not fit'}.`);
    for (const { address, resource, reason } of result.unassigned)
      context.print(`  ${shortAddress(address)} ${resourceTitle(resource)}: ${reason}`);
    for (const line of verdictLines(result, await findFixes(open, scenario, result))) context.print(line);
    for (const note of result.notes) context.note(note);
    if (!fits(result)) context.fail();
  },
};

const bootSet: ConsoleCommand = {
  name: 'boot-set',
  usage: 'boot-set [NAME VALUE]',
  summary: 'List the settings for the next boot, or change one',
  help: `NAME is ${NAMES.join(', ')}. The value default takes a setting away.\n  boot-set mmio64 64G\n  boot-set realloc on`,
  complete: (words) =>
    words.length <= 1 ? NAMES : SETTINGS[words[0]!]?.type === 'switch' ? ['on', 'off', 'default'] : ['default'],
  run([name, value, ...rest], context) {
    const { machine } = context.open;
    noMore(rest);
    if (name === undefined) {
      const settings = settingsOf(machine);
      for (const [each, { field }] of Object.entries(SETTINGS))
        context.print(`${each.padEnd(15)} ${typedValue(settings[field])}`);
      return;
    }
    if (value === undefined) throw new InputError('Give a name and a value, such as boot-set mmio64 64G.');
    context.replace({ ...machine, boot: withSetting(machine.boot ?? {}, name, value) });
    context.note('It takes effect at the next boot.');
  },
};

export const firmwareCommands: readonly ConsoleCommand[] = [boot, bootSet];
