import { formatAddress } from '../../pci/address';
import { isPort, linkAt } from '../link-ends';
import { namesOf } from '../naming';
import type { OpenMachine } from '../open-machine';
import { COLOURS, paintOf } from './palette';
import { plainText } from './plain-text';

/** Graphviz expands backslash sequences and HTML entities in a label. */
const quoted = (...lines: string[]) =>
  `"${lines.map((line) => plainText(line).replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')).join('\\n')}"`;

/** Every function is a node, named by its place in the tree: unconfigured bridges can repeat an address. */
export function writeDot(open: OpenMachine): string {
  const lines = [
    `graph [rankdir=LR, labelloc=t, fontname=Helvetica, label=${quoted(open.title)}]`,
    `node [shape=box, style="rounded,filled", fontname=Helvetica, fontsize=11, fillcolor="${COLOURS.raised}"]`,
    'edge [arrowhead=none, fontname=Helvetica, fontsize=10]',
    ...open.tree.roots.map(
      ({ id, bus }) => `${quoted(id)} [label=${quoted(bus.detached ? 'Bus, bridge unknown' : 'Root bus', id)}]`,
    ),
  ];
  for (const node of open.tree.nodes) {
    const { short, ids, category } = namesOf(open, node);
    const { fill, stroke } = paintOf(category);
    const text = quoted(short, [formatAddress(node.address), ids].filter(Boolean).join(' '));
    const link = node.parent && isPort(node.parent) && node.parent.children[0] === node && linkAt(node)?.label;
    lines.push(
      `${quoted(node.id)} [label=${text}, color="${stroke}", fillcolor="${fill}"]`,
      `${quoted((node.parent ?? node.root).id)} -> ${quoted(node.id)}${link ? ` [label=${quoted(link)}]` : ''}`,
    );
  }
  return `digraph pci {\n${lines.map((line) => `  ${line};\n`).join('')}}\n`;
}
