/** Why a boot cannot be simulated from an input, and what would mend that. */
import { BEST_COMMAND } from '../../pci/problems';
import type { OpenMachine } from '../open-machine';
import { obstacleInTree, obstacleToAllocation } from '../reallocation';
import { resourcesOf } from '../resources';
import { hasLog } from './replay';
import { isReplayed, type Scenario } from './scenario';

/** A replay can do without BARs, as long as the log shows the windows. */
export function obstacleToSimulation(
  open: OpenMachine,
  scenario: Scenario,
): { why: string; advice: string } | undefined {
  const hasWindows = () => resourcesOf(open).some(({ range, node }) => range && !node.parent);
  const why = isReplayed(open, scenario) && hasWindows() ? obstacleInTree(open) : obstacleToAllocation(open);
  if (!why) return undefined;
  const advice = hasLog(open)
    ? `A kernel log needs the lines with “root bus resource”, “PCI bridge to”, “bridge window” and “BAR” or “reg”, which a filter often drops. Open all of \`journalctl -k -b\`, pick another boot if the file holds several (\`--machine N\`), or add the output of \`${BEST_COMMAND}\`.`
    : `Run \`${BEST_COMMAND}\` on the machine, and add that file.`;
  return { why, advice };
}
