/** Fixes that hand out addresses and bus numbers anew. */
import { InputError } from '../../../../pci/problems';
import { cached, type OpenMachine } from '../../../open-machine';
import { refuseUnlessAllocatable } from '../../../reallocation';
import { firmwareOf } from '../../../simulation/settings';
import type { Fix } from '../../rule';

const MOST_FUNCTIONS_TO_SEARCH = 1000;
const MOVES_THINGS = 'It takes a reboot, and other devices may get new addresses.';

const ABOVE_4G: Fix = {
  summary: 'Let firmware use addresses above 4 GiB',
  copy: 'Above 4G Decoding: Enabled',
  risk: 'It helps only 64-bit prefetchable BARs, and a 32-bit system or a legacy option ROM cannot reach them there.',
};

export function canBoot(open: OpenMachine): boolean {
  try {
    refuseUnlessAllocatable(open);
    return open.tree.nodes.length <= MOST_FUNCTIONS_TO_SEARCH;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

export const REALLOCATE: Fix = {
  summary: 'Have Linux reassign what firmware left wrong',
  copy: 'pci=realloc',
  risk: MOVES_THINGS,
};

export function reassignmentFix(open: OpenMachine, fix = REALLOCATE): Fix {
  return canBoot(open) ? { ...fix, commands: ['boot linux realloc=on'] } : fix;
}

export const renumberingFix = (open: OpenMachine): Fix =>
  reassignmentFix(open, {
    summary: 'Have Linux number the buses itself',
    copy: 'pci=assign-busses,realloc',
    risk: 'It takes a reboot, and names that contain a bus number, such as enp3s0, may change.',
  });

/** Remedies for a lack of room, found by booting the machine with each. Slow. */
export const roomFixesOf = cached(async (open): Promise<Fix[]> => {
  if (!canBoot(open)) return [REALLOCATE, ABOVE_4G];
  const [{ fits, simulate }, { findFixes }] = await Promise.all([
    import('../../../simulation/scenario'),
    import('../../../simulation/fixes'),
  ]);
  try {
    const scenario = { changes: firmwareOf(open.machine) === 'linux' ? ['realloc=on'] : [] };
    const result = await simulate(open, scenario);
    if (fits(result)) return [reassignmentFix(open)];
    const fixes = (await findFixes(open, scenario, result)).map(({ summary, typed, caveat, changes }): Fix => ({
      summary,
      ...(typed.length > 0 && { copy: typed.map(({ text }) => text).join('\n') }),
      risk: caveat ?? MOVES_THINGS,
      commands: [['boot', ...scenario.changes, ...changes].join(' ')],
    }));
    return fixes.length > 0 ? fixes : [REALLOCATE, ABOVE_4G];
  } catch (error) {
    if (error instanceof InputError) return [REALLOCATE, ABOVE_4G];
    throw error;
  }
});
