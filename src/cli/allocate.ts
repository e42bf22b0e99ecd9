/** `pcilens allocate`. */
import type { OpenMachine } from '../engine/open-machine';
import type { AllocatorName } from '../engine/reallocation';
import { writeReport } from '../engine/report';
import { isAboutBoot } from '../engine/simulation/boot';
import { requestReport, verdictLines, verdictReport } from '../engine/simulation/conflict-report';
import { findFixes } from '../engine/simulation/fixes';
import { obstacleToSimulation } from '../engine/simulation/obstacle';
import { simulate } from '../engine/simulation/scenario';
import { isFailure, loggedOutcomesOf, noteOnUnreproduced, verdictOf } from '../engine/simulation/verdict';
import { comparisonOf } from '../engine/views/comparison';
import { formatAddress } from '../pci/address';
import { InputError } from '../pci/problems';
import { print, printableLine, tellWarnings } from './output';
import { treeText } from './tree-text';

export interface AllocateOptions {
  firmware: AllocatorName;
  platform?: string;
  set?: string[];
  json?: boolean;
}

export async function allocate(open: OpenMachine, options: AllocateOptions): Promise<void> {
  const { firmware, platform, set = [] } = options;
  const scenario = { firmware, changes: platform === undefined ? set : [`platform=${platform}`, ...set] };
  const obstacle = obstacleToSimulation(open, scenario);
  if (obstacle) throw new InputError(`${obstacle.why}. ${obstacle.advice}`);
  const result = await simulate(open, scenario);
  const verdict = verdictOf(open, result);
  const isUnfounded = verdict.kind === 'no-known-shortage';
  const fixes = isUnfounded ? [] : await findFixes(open, scenario, result);
  const warnings = open.warnings.filter((each) => !isAboutBoot(each));
  const notes = [...result.notes, noteOnUnreproduced(open, result)].flatMap((message) => (message ? { message } : []));
  const unassigned = result.unassigned.map(requestReport);
  const logged = loggedOutcomesOf(open, result).map(({ node, resource, isReproduced }) => ({
    address: formatAddress(node.address),
    resource,
    reproduced: isReproduced,
  }));
  if (isFailure(verdict)) process.exitCode = 1;
  if (options.json)
    return print(
      writeReport({ ...result.after, warnings: [...warnings, ...notes] }, false, {
        unassigned,
        verdict: verdict.kind,
        logged,
        ...verdictReport(result, fixes),
      }),
    );
  tellWarnings(notes);
  await print(treeText(result.after, true));
  await print([
    '\n',
    ...comparisonOf(open, { ...result, unassigned: [] }).usage.map(
      ({ label, before, after, change }) => `${label}: ${before} before, ${after} after (${change})\n`,
    ),
    `${result.title}: ${verdict.headline}.${verdict.explanation ? ` ${verdict.explanation}` : ''}\n`,
    ...logged
      .filter(({ reproduced }) => reproduced)
      .map(({ address, resource }) => `Reproduced from the log: ${address} ${resource}\n`),
    ...unassigned.map(
      ({ address, resource, reason }) =>
        `${isUnfounded ? 'Left out in the model only' : 'Does not fit'}: ${address} ${resource}. ${reason}\n`,
    ),
    ...(isUnfounded ? [] : verdictLines(result, fixes)).map((line) => `${printableLine(line)}\n`),
  ]);
}
