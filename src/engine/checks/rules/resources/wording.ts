import { formatSize } from '../../../../pci/numbers';
import { formatRange } from '../../../../pci/range';
import type { FunctionNode } from '../../../../pci/tree';
import { referenceTo } from '../../../naming';
import type { OpenMachine } from '../../../open-machine';
import type { Resource } from '../../../resources';
import type { Evidence } from '../../rule';

/** "01:00.0 (GeForce RTX 4090)". */
export function named(open: OpenMachine, node: FunctionNode): string {
  const { address, name } = referenceTo(open, node);
  return `${address} (${name})`;
}

export const sized = (title: string, size: bigint | undefined) => (size ? `${title} (${formatSize(size)})` : title);

export function placeEvidence({ node, title, range, bar }: Resource): Evidence {
  const isSizeUnknown = bar !== undefined && bar.size === undefined;
  return { node, text: `${title} at ${isSizeUnknown ? range!.base.toString(16) : formatRange(range!)}` };
}
