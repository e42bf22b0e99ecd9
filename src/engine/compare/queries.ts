/** A comparison as the page and `pcilens diff` show it. */
import { formatAddress } from '../../pci/address';
import { baselineDifferenceOf, REMOVED } from '../changes';
import { referenceTo } from '../naming';
import type { OpenMachine } from '../open-machine';

export function differences(open: OpenMachine) {
  const { baseline } = open;
  const difference = baselineDifferenceOf(open);
  if (!baseline || !difference) return undefined;
  return {
    hidden: difference.hidden,
    functions: difference.functions.map(({ change, before, after, fields }) => ({
      ...(after ? referenceTo(open, after) : { ...referenceTo(baseline.open, before!), id: REMOVED + before!.id }),
      change,
      before: before ? formatAddress(before.address) : null,
      after: after ? formatAddress(after.address) : null,
      fields,
    })),
  };
}
