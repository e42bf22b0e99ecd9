/** An inventory whose cells a spreadsheet takes as they are written. An empty cell is unknown, or does not apply. */
import { formatSize } from '../../pci/numbers';
import { sortedByAddress } from '../../pci/tree';
import type { OpenMachine } from '../open-machine';
import { functionReport } from '../report';
import { plainText } from './plain-text';

type Cell = string | number | null | undefined;
type Report = ReturnType<typeof functionReport>;

// Bare, 0000:00:01.0 would be read as a time, 0010 as ten and 10e3 as ten thousand.
const address = (text: string | null | undefined) => text && `pci@${text}`;
const id = (digits: string | null) => digits && `0x${digits}`;

const COLUMNS: Record<string, (report: Report) => Cell> = {
  address: (report) => address(report.address),
  parent: ({ parent }) => address(parent),
  vendor_id: ({ vendorId }) => id(vendorId),
  device_id: ({ deviceId }) => id(deviceId),
  revision: ({ revision }) => id(revision),
  class_id: ({ classId }) => id(classId),
  vendor: ({ vendorName }) => vendorName,
  device: ({ name }) => name,
  class: ({ className }) => className,
  driver: ({ driver }) => driver,
  slot: ({ slot }) => slot,
  numa_node: ({ numaNode }) => numaNode,
  iommu_group: ({ iommuGroup, iommuGroupPredicted }) => (iommuGroupPredicted ? undefined : iommuGroup),
  link_gt_s: ({ link }) => link?.speed,
  link_width: ({ link }) => link?.width,
  max_link_gt_s: ({ link }) => link?.maxSpeed,
  max_link_width: ({ link }) => link?.maxWidth,
  physical_function: ({ physicalFunction }) => address(physicalFunction),
  bars: ({ bars }) =>
    bars
      .map(
        ({ index, kind, size }) =>
          `${kind === 'rom' ? 'ROM' : `BAR${index} ${kind}`} ${size ? formatSize(BigInt(size)) : 'size unknown'}`,
      )
      .join(', '),
};

/** Where the list separator is a semicolon, a cell can begin after one, whatever the quotes. */
const BEFORE_FORMULA = /(?<=^|;)(?=[\s"]{0,64}[=+\-@＝＋－＠]|[\s"]{65})/g;
const LOOKS_NUMERIC = /^\s*[$(.]?\d[\d\s.,:/%)+-]*(?:e[+-]?\d+|[ap]m)?$/i;

export function csvCell(cell: Cell): string {
  if (typeof cell !== 'string') return `${cell ?? ''}`;
  const text = plainText(cell).trim().replace(BEFORE_FORMULA, "'");
  return `"${LOOKS_NUMERIC.test(text) ? "'" : ''}${text.replaceAll('"', '""')}"`;
}

export function writeCsv(open: OpenMachine): string {
  const rows = sortedByAddress(open.tree.nodes).map((node) => {
    const report = functionReport(open, node, false);
    return Object.values(COLUMNS).map((cellOf) => csvCell(cellOf(report)));
  });
  return [Object.keys(COLUMNS), ...rows].map((row) => `${row.join(',')}\n`).join('');
}
