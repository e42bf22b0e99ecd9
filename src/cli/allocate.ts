/** `pcilens allocate`. */
import type { OpenMachine } from '../engine/open-machine';
import { refuseUnlessAllocatable, type AllocatorName } from '../engine/reallocation';
import { writeReport } from '../engine/report';
import { isAboutBoot } from '../engine/simulation/boot';
import { verdictLines, verdictReport } from '../engine/simulation/conflict-report';
import { findFixes } from '../engine/simulation/fixes';
import { fits, simulate } from '../engine/simulation/scenario';
import { comparisonOf } from '../engine/views/comparison';
import { formatAddress } from '../pci/address';
import { prefixedHex } from '../pci/numbers';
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
  refuseUnlessAllocatable(open);
  const result = await simulate(open, scenario);
  const fixes = await findFixes(open, scenario, result);
  const warnings = open.warnings.filter((each) => !isAboutBoot(each));
  const notes = result.notes.map((message) => ({ message }));
  const unassigned = result.unassigned.map(({ address, resource, size, reason }) => ({
    address: formatAddress(address),
    resource,
    size: size === undefined ? null : prefixedHex(size),
    reason,
  }));
  if (!fits(result)) process.exitCode = 1;
  if (options.json)
    return print(
      writeReport({ ...result.after, warnings: [...warnings, ...notes] }, false, {
        unassigned,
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
    ...unassigned.map(({ address, resource, reason }) => `Does not fit: ${address} ${resource}. ${reason}\n`),
    ...verdictLines(result, fixes).map((line) => `${printableLine(line)}\n`),
  ]);
}
