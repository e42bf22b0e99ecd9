import { isPort, linkAt } from '../engine/link-ends';
import { namesOf, referenceToRoot } from '../engine/naming';
import type { OpenMachine } from '../engine/open-machine';
import { resourcesOf, type Resource } from '../engine/resources';
import { shortAddress } from '../pci/address';
import { groupBy } from '../pci/grouping';
import { formatSize } from '../pci/numbers';
import { formatRange, sizeOf } from '../pci/range';
import type { FunctionNode } from '../pci/tree';

/** The tree for a terminal, a line at a time. */
export function* treeText(open: OpenMachine, withResources: boolean): Generator<string> {
  const resources = groupBy(withResources ? resourcesOf(open) : [], ({ node }) => node);
  function* branch(nodes: FunctionNode[], indent: string): Generator<string> {
    for (const [index, node] of nodes.entries()) {
      const isLast = index === nodes.length - 1;
      const inner = indent + (isLast ? '   ' : '│  ');
      const { short, ids } = namesOf(open, node);
      const words = [
        shortAddress(node.address),
        short,
        ids && `[${ids}]`,
        !isPort(node) && linkAt(node)?.label,
        node.fn.facts.driver && `(${node.fn.facts.driver})`,
      ];
      yield `${indent}${isLast ? '└─' : '├─'} ${words.filter(Boolean).join(' ').replaceAll('\n', ' ')}\n`;
      for (const resource of resources.get(node) ?? [])
        yield `${inner}${node.children.length > 0 ? '│' : ' '}  ${resourceText(resource)}\n`;
      yield* branch(node.children, inner);
    }
  }
  for (const root of open.tree.roots) {
    const { name, address } = referenceToRoot(root);
    yield `${name} ${address}\n`;
    yield* branch(root.children, '');
  }
}

function resourceText({ title, range }: Resource): string {
  return `${title.padEnd(20)}${range ? `${formatRange(range)}  ${formatSize(sizeOf(range))}` : 'unassigned'}`;
}
