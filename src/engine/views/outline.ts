import { shortAddress } from '../../pci/address';
import type { FunctionNode } from '../../pci/tree';
import { portTypeOf } from '../../registers/function-capabilities';
import { PortType } from '../../registers/standard/express';
import type { Category } from '../categories';
import { changesOf, REMOVED, removedBelow, type Change } from '../changes';
import { hasUnlistedDevice, isPort, linkAt, mayLeadAnywhere } from '../link-ends';
import { namesOf, referenceToRoot } from '../naming';
import type { OpenMachine } from '../open-machine';

export interface OutlineRow {
  id: string;
  /** The index of the row above it in the tree; -1 for a root bus. */
  parent: number;
  depth: number;
  address: string;
  name: string;
  category: Category | 'root';
  /** How many functions lie below it. They are the rows that follow it. */
  descendants: number;
  /** For a port or root bus, the devices that it leads to. */
  leadsTo?: string;
  link?: string;
  change?: Change;
  /** It holds only the processor's or chipset's own functions. */
  isInternal?: boolean;
}

const PORT_ROLES: Readonly<Record<number, string>> = {
  [PortType.rootPort]: 'Root port',
  [PortType.downstreamPort]: 'Port',
};

/** The whole tree, depth first. */
export function outlineOf(open: OpenMachine): OutlineRow[] {
  const rows: OutlineRow[] = [];
  const add = (row: Omit<OutlineRow, 'descendants'>, children: FunctionNode[]) => {
    const index = rows.push({ ...row, descendants: 0 }) - 1;
    for (const node of children) {
      const { short, category } = namesOf(open, node);
      const asPort = isPort(node);
      const [first] = node.children;
      add(
        {
          id: node.id,
          parent: index,
          depth: row.depth + 1,
          address: shortAddress({ ...node.address, domain: node.fn.domain ?? 0 }),
          name: PORT_ROLES[portTypeOf(node.fn) ?? -1] ?? short,
          category,
          change: changesOf(open).get(node.id),
          leadsTo: asPort
            ? first
              ? namesOf(open, first).short
              : hasUnlistedDevice(node)
                ? 'link up'
                : mayLeadAnywhere(open, node)
                  ? 'bus unknown'
                  : 'empty'
            : undefined,
          link: asPort ? undefined : linkAt(node)?.label || undefined,
        },
        node.children,
      );
    }
    for (const node of removedBelow(open).get(row.id) ?? []) {
      const { short, category } = namesOf(open.baseline!.open, node);
      const address = shortAddress({ ...node.address, domain: 0 });
      rows.push({
        id: REMOVED + node.id,
        parent: index,
        depth: row.depth + 1,
        address,
        name: short,
        category,
        change: 'removed',
        descendants: 0,
      });
    }
    rows[index]!.descendants = rows.length - index - 1;
  };
  for (const root of open.tree.roots) {
    const isInternal = root.children.every((node) => namesOf(open, node).category === 'system');
    add({ ...referenceToRoot(root), parent: -1, depth: 0, category: 'root', isInternal }, root.children);
  }
  return rows;
}
