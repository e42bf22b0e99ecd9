/** Fixes that hand out addresses and bus numbers anew. */
import { InputError } from '../../../../pci/problems';
import { cached, type OpenMachine } from '../../../open-machine';
import { obstacleToAllocation } from '../../../reallocation';
import { firmwareOf } from '../../../simulation/settings';
import type { Fix } from '../../rule';

const MOST_FUNCTIONS_TO_SEARCH = 1000;
const MOVES_THINGS = 'It takes a reboot, and other devices may get new addresses.';

const ABOVE_4G: Fix = {
  summary: 'Let firmware use addresses above 4 GiB',
  copy: 'Above 4G Decoding: Enabled',
  risk: 'It helps only 64-bit prefetchable BARs, and a 32-bit system or a legacy option ROM cannot reach them there.',
};

function obstacleToBoot(open: OpenMachine): string | undefined {
  const obstacle = obstacleToAllocation(open);
  if (obstacle) return `${obstacle}, so its boot cannot be simulated.`;
  return open.tree.nodes.length > MOST_FUNCTIONS_TO_SEARCH
    ? `A machine of over ${MOST_FUNCTIONS_TO_SEARCH} functions is not booted for each fix. Use Simulate.`
    : undefined;
}

/** The fix with commands that end in a boot, or with the reason why there can be none. */
export function afterBoot(open: OpenMachine, commands: string[], fix: Fix): Fix {
  const obstacle = obstacleToBoot(open);
  return obstacle ? { ...fix, obstacle } : { ...fix, commands };
}

const REALLOCATE: Fix = {
  summary: 'Have Linux reassign what firmware left wrong',
  copy: 'pci=realloc',
  risk: MOVES_THINGS,
};

export const reassignmentFix = (open: OpenMachine, fix = REALLOCATE): Fix =>
  afterBoot(open, ['boot linux realloc=on'], fix);

export const renumberingFix = (open: OpenMachine): Fix =>
  reassignmentFix(open, {
    summary: 'Have Linux number the buses itself',
    copy: 'pci=assign-busses,realloc',
    risk: 'It takes a reboot, and names that contain a bus number, such as enp3s0, may change.',
  });

const usualRemedies = (obstacle: string): Fix[] => [REALLOCATE, ABOVE_4G].map((fix) => ({ ...fix, obstacle }));

/** Remedies for a lack of room, found by booting the machine with each. Slow. */
export const roomFixesOf = cached(async (open): Promise<Fix[]> => {
  const obstacle = obstacleToBoot(open);
  if (obstacle) return usualRemedies(obstacle);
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
    return fixes.length > 0 ? fixes : usualRemedies('No setting that was tried makes the simulated boot place more.');
  } catch (error) {
    if (error instanceof InputError) return usualRemedies(error.message);
    throw error;
  }
});

/** A boot keeps no room for a BAR of unknown size, so it would prove nothing. */
export function roomFixesFor(open: OpenMachine, bars: { size: bigint | undefined }[]): Fix[] | Promise<Fix[]> {
  if (bars.every(({ size }) => size !== undefined)) return roomFixesOf(open);
  return usualRemedies(obstacleToBoot(open) ?? 'The input does not give the size of the BAR. Add `sudo dmesg`.');
}
