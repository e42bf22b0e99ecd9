import { FEATURE_NAMES, FEATURES, NOT_APPLICABLE, PRESETS } from '../../../firmware/policy/policy';
import { shortAddress } from '../../../pci/address';
import { counted } from '../../../pci/numbers';
import { policyIn } from '../../policy/words';
import type { ConsoleCommand } from '../command';

const FLAGS = ['--dry-run', '--script', '--all'];

const policy: ConsoleCommand = {
  name: 'policy',
  usage: 'policy [PRESET] [[ADDRESS/]FEATURE=VALUE…]',
  summary: 'Apply a PCI Express policy, or show each device’s state',
  help: [
    `PRESET is ${Object.keys(PRESETS).join(', ')}. The value auto asks for nothing.`,
    ...FEATURE_NAMES.map((name) => `  ${name.padEnd(17)} ${FEATURES[name].values.join(' ')}`),
    '  --skip=A,B  leave these features alone',
    '  --override  the words after it are a second source, which wins',
    '  --dry-run   change nothing',
    '  --script    print the setpci lines, and change nothing',
    '  --all       list every feature of every device',
    '  policy performance 01:00.0/mrrs=512 --skip=aspm',
  ].join('\n'),
  complete: () => [
    ...Object.keys(PRESETS),
    ...FLAGS,
    '--override',
    '--skip=',
    ...FEATURE_NAMES.flatMap((name) => FEATURES[name].values.map((value) => `${name}=${value}`)),
  ],
  async run(words, context) {
    const { open } = context;
    const requests = words.filter((word) => !FLAGS.includes(word));
    const wanted = policyIn(open, requests, context.settings);
    const { runPolicy, scriptOf } = await import('../../policy/apply');
    const { states, writes } = runPolicy(open, context.emulator, wanted);
    const isDry = words.includes('--dry-run') || words.includes('--script');
    if (isDry || writes.length === 0) context.replace(open.machine);
    if (words.includes('--script')) for (const line of scriptOf(open, writes)) context.print(line);
    else {
      const listsAll = words.includes('--all') || requests.length === 0;
      for (const { id, feature, before, requested, result, reason } of states) {
        if (!listsAll && result === before && (!reason || result === NOT_APPLICABLE)) continue;
        const address = shortAddress(open.tree.byId.get(id)!.address);
        const value = result === before ? result : `${before} -> ${result}`;
        context.print(
          `${address} ${feature.padEnd(16)} ${value}${reason ? ` (asked for ${requested}. ${reason})` : ''}`,
        );
      }
    }
    context.note(
      states.length === 0
        ? 'This machine has no PCI Express functions.'
        : `${counted(writes.length, 'field write')}${isDry ? ', none of them kept' : ''}.`,
    );
  },
};

export const policyCommands: readonly ConsoleCommand[] = [policy];
