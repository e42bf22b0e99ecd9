import { isPort, linkAt } from '../engine/link-ends';
import { namesOf, referenceToRoot } from '../engine/naming';
import type { OpenMachine } from '../engine/open-machine';
import { resourcesOf, type Resource } from '../engine/resources';
import { shortAddress } from '../pci/address';
import { groupBy } from '../pci/grouping';
import { formatSize } from '../pci/numbers';
import { formatRange, sizeOf } from '../pci/range';
import type { FunctionNode } from '../pci/tree';

/** The tree for a terminal, a root bus at a time. */
export function* treeText(open: OpenMachine, withResources: boolean): Generator<string> {
  const resources = groupBy(withResources ? resourcesOf(open) : [], ({ node }) => node);
  let text = '';
  const addBranch = (nodes: FunctionNode[], indent: string, sharedLink: string | undefined) =>
    nodes.forEach((node, index) => {
      const isLast = index === nodes.length - 1;
      const { short, ids } = namesOf(open, node);
      const { driver } = node.fn.facts;
      const leadsToLink = isPort(node);
      const link = leadsToLink ? '' : (sharedLink ?? linkAt(node)?.label);
      const words = `${onOneLine(short)}${ids ? ` [${ids}]` : ''}${link ? ` ${link}` : ''}${driver ? ` (${onOneLine(driver)})` : ''}`;
      text += `${indent}${isLast ? '└─ ' : '├─ '}${shortAddress(node.address)} ${words}\n`;
      const inner = indent + (isLast ? '   ' : '│  ');
      const hasChildren = node.children.length > 0;
      resources.get(node)?.forEach((each) => (text += `${inner}${hasChildren ? '│' : ' '}  ${resourceText(each)}\n`));
      if (hasChildren) addBranch(node.children, inner, leadsToLink ? (linkAt(node)?.label ?? '') : undefined);
    });
  for (const root of open.tree.roots) {
    const { name, address } = referenceToRoot(root);
    text = `${name} ${address}\n`;
    addBranch(root.children, '', undefined);
    yield text;
  }
}

const onOneLine = (text: string) => (text.includes('\n') ? text.replaceAll('\n', ' ') : text);

function resourceText({ title, range }: Resource): string {
  return `${title.padEnd(20)}${range ? `${formatRange(range)}  ${formatSize(sizeOf(range))}` : 'unassigned'}`;
}
