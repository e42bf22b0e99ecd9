import { shortAddress } from '../../../../pci/address';
import { formatSize } from '../../../../pci/numbers';
import { entriesOf, offersSize, resizableBar } from '../../../../registers/extended/resizable-bar';
import { capabilityBlock } from '../../../../registers/function-capabilities';
import { indices } from '../../../../registers/table';
import { resourcesOf } from '../../../resources';
import { typedSize } from '../../../simulation/settings';
import type { Rule } from '../../rule';
import { isVfBar } from './decoding';
import { afterBoot } from './reassignment';
import { named } from './wording';

const SIZE_CODES = 44;
const sizeOf = (code: number) => 1n << BigInt(20 + code);

export const rebarNotMaximal: Rule = {
  id: 'rebar-not-maximal',
  title: 'Resizable BAR below its largest size',
  yieldsTo: ['bar-unassigned'],
  check(open, report) {
    const told = new Set<string>();
    for (const resource of resourcesOf(open)) {
      const { node, bar, title } = resource;
      const block = bar && !isVfBar(resource) && !told.has(node.id) && capabilityBlock(node.fn, resizableBar);
      const entry = block && entriesOf(block).find(({ control }) => block.read(control.index) === bar.index);
      if (!entry) continue;
      const code = block.read(entry.control.size);
      const largestCode = indices(SIZE_CODES).findLast((each) => offersSize(block, entry, each));
      if (code === undefined || largestCode === undefined) {
        report.unanswered(node);
        continue;
      }
      const [size, largest] = [sizeOf(code), sizeOf(largestCode)];
      // Graphics cards also offer larger doorbell BARs, which nothing gains from.
      const isMain = entriesOf(block).every(({ control }) => (block.read(control.size) ?? 0) <= code);
      if (size >= largest || !isMain) continue;
      told.add(node.id);
      report.fault({
        // The largest size is often more than the card's memory, so only the pre-ReBAR window surely costs something.
        severity: size <= 256n << 20n && largest >= 1n << 30n ? 'warning' : 'note',
        nodes: [node],
        message: `${title} of ${named(open, node)} is ${formatSize(size)}, and could be ${formatSize(largest)}.`,
        cost: 'If the device has more memory than that, the CPU and peers see only part of it at a time, which slows some transfers.',
        evidence: [entry.control.size, entry.capability.sizes].map((field) => ({ node, block, field })),
        harm: 0.3,
        fixes: () => [
          afterBoot(open, [`resize-bar ${shortAddress(node.address)} bar${bar.index} ${typedSize(largest)}`, 'boot'], {
            summary: `Have firmware resize it to ${formatSize(largest)}`,
            copy: 'Above 4G Decoding: Enabled\nRe-Size BAR Support: Enabled',
            risk: 'It needs that much free address space, and a UEFI boot without CSM.',
          }),
        ],
      });
    }
  },
};
