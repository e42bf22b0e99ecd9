/** The GPUs, NICs and drives of a machine, and the distances between them. */
import { sortedByAddress, type FunctionNode } from '../../pci/tree';
import { classOf, idsOf, readsAsVirtual } from '../../registers/identity';
import { classSuggestedBy, type Category } from '../categories';
import { namesOf, referenceTo, type Reference } from '../naming';
import { cached, type OpenMachine } from '../open-machine';
import { distanceBetween, numaNodeOf, physicalOf } from './distance';

const KINDS = ['GPU', 'ACC', 'NIC', 'NVMe', 'HBA'] as const;
const KIND_OF: Partial<Record<Category, (typeof KINDS)[number]>> = {
  display: 'GPU',
  accelerator: 'ACC',
  network: 'NIC',
  storage: 'HBA',
};
const NVME_CLASS = 0x0108;
/** ASPEED and Matrox, whose VGA functions are a server's remote console. */
const MANAGEMENT_DISPLAY_VENDORS = [0x1a03, 0x102b];
const PAGE_SIZE = 48;

export interface MatrixDevice extends Reference {
  kind: string;
  /** Counted within its kind, by address. */
  number: number;
  category: Category;
  numaNode: number | undefined;
}

function kindOf(open: OpenMachine, node: FunctionNode) {
  if (physicalOf(open, node) !== node || readsAsVirtual(node.fn)) return undefined;
  const { category, device } = namesOf(open, node);
  const kind = (classOf(node.fn) ?? classSuggestedBy(device)) === NVME_CLASS ? 'NVMe' : KIND_OF[category];
  return kind === 'GPU' && MANAGEMENT_DISPLAY_VENDORS.includes(idsOf(node.fn).vendor ?? -1) ? undefined : kind;
}

const devicesOf = cached((open) => {
  const nodes = sortedByAddress(open.tree.nodes).map((node) => ({ node, kind: kindOf(open, node) }));
  return KINDS.flatMap((kind) =>
    nodes.filter((each) => each.kind === kind).map(({ node }, number) => ({ node, kind, number })),
  );
});

/** One page of rows against one page of columns, so that the work does not grow with the square of the machine. */
export function matrix(open: OpenMachine, rowPage = 0, columnPage = 0) {
  const devices = devicesOf(open);
  const labelAt = (index: number) => {
    const { kind, number } = devices[Math.min(index, devices.length - 1)]!;
    return `${kind}${number}`;
  };
  const pages = Array.from(
    { length: Math.ceil(devices.length / PAGE_SIZE) },
    (_, page) => `${labelAt(page * PAGE_SIZE)} to ${labelAt((page + 1) * PAGE_SIZE - 1)}`,
  );
  const onPage = (page: number) => {
    const start = Math.min(page, pages.length - 1) * PAGE_SIZE;
    return devices.slice(start, start + PAGE_SIZE);
  };
  const describe = ({ node, kind, number }: (typeof devices)[number]): MatrixDevice => ({
    ...referenceTo(open, node),
    kind,
    number,
    category: namesOf(open, node).category,
    numaNode: numaNodeOf(open, node),
  });
  const [rows, columns] = [onPage(rowPage), onPage(columnPage)];
  return {
    pages,
    rows: rows.map(describe),
    columns: columns.map(describe),
    cells: rows.map((row) => columns.map((column) => distanceBetween(open, row.node, column.node))),
  };
}

export type Matrix = ReturnType<typeof matrix>;
