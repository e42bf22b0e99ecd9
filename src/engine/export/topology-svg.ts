import { counted } from '../../pci/numbers';
import type { OpenMachine } from '../open-machine';
import { monoWidth } from '../views/text-width';
import { topologyOf, type Box, type Topology, type Wire } from '../views/topology';
import { FONT, LINE_HEIGHT, PADDING } from '../views/topology-metrics';
import { COLOURS, paintOf } from './palette';
import { BOLD, element, framed, label, MINOR, MONO, rectangle, type Picture } from './svg';

const DASHED = { 'stroke-dasharray': '3 3' };

export function topologySvg(open: OpenMachine): Picture {
  const { width, height, boxes, wires } = roomyLayoutOf(open);
  const notes = [
    wires.some((wire) => wire.label) && 'A thicker line is a faster link.',
    wires.some((wire) => wire.isNarrow) && '! marks a link that is narrower than both its ends support.',
    boxes.some((box) => box.folds.length > 0) && '+ marks what is counted but not drawn.',
    open.machine.roots.some((root) => root.detached) &&
      'The input does not say which bridge leads to some buses, so they are drawn apart.',
  ];
  return framed({
    title: `PCI topology, ${counted(open.tree.nodes.length, 'function')}: ${open.title}`,
    width,
    height,
    shapes: [...wires.map(wireShape), ...boxes.map(boxShape)],
    categories: boxes.filter(({ kind }) => kind === 'card').map(({ category }) => category),
    notes: notes.filter((note) => note !== false),
  });
}

/** A file has no window to fit, so the sheet grows until every card has both its lines. */
function roomyLayoutOf(open: OpenMachine): Topology {
  for (let width = 1400; ; width *= 1.4) {
    const topology = topologyOf(open, { width, height: width * 0.7, unfolded: [] });
    if (!topology.isCompact) return topology;
  }
}

function boxShape(box: Box): string {
  const [left, tooltip] = [box.x + PADDING, `${box.address} ${box.fullTitle}`];
  if (box.kind === 'empty')
    return (
      rectangle(box, { fill: 'none', stroke: COLOURS.line, ...DASHED }) +
      label(box.title, left, box.y + box.height / 2, MINOR)
    );
  if (box.kind === 'card') {
    const [first, second] = [box.y + 12, box.y + 13 + LINE_HEIGHT];
    return [
      rectangle(box, paintOf(box.category), tooltip),
      label(box.title, left, first),
      label(box.badge, box.x + box.width - PADDING, first, { 'font-size': FONT.detail, 'text-anchor': 'end', ...BOLD }),
      label(box.address, left, second, { ...MINOR, ...MONO }),
      label(box.detail, left + monoWidth(box.address, FONT.detail) + PADDING, second, MINOR),
    ].join('');
  }
  const lines = [box.address, box.detail].filter(Boolean);
  return [
    rectangle(box, { fill: box.kind === 'root' ? COLOURS.raised : COLOURS.paper, stroke: COLOURS.line }, tooltip),
    label(box.title, left, box.y + 11, BOLD),
    ...lines.map((line, index) => label(line, left, box.y + 11 + (index + 1) * LINE_HEIGHT, MINOR)),
    ...box.folds.map((fold) => label(`+ ${fold.label}`, fold.x + 4, fold.y + fold.height / 2, MINOR)),
  ].join('');
}

function wireShape({ x, y, length, thickness, port, isNarrow, isEmpty, label: speed }: Wire): string {
  const start = x + (port?.width ?? 0);
  const centred = { ...MINOR, 'text-anchor': 'middle' };
  const stroke = isNarrow ? COLOURS.warning : COLOURS.line;
  const shapes = [
    element('line', {
      x1: start,
      y1: y,
      x2: x + length,
      y2: y,
      stroke,
      'stroke-width': thickness,
      ...(isEmpty && DASHED),
    }),
    label(isNarrow ? `! ${speed ?? ''}` : speed, (start + x + length) / 2, y - thickness / 2 - 7, {
      ...centred,
      'font-size': 10,
      ...(isNarrow && { fill: COLOURS.warning, ...BOLD }),
    }),
  ];
  if (port)
    shapes.push(
      rectangle(
        { x, y: y - 8, width: port.width, height: 16 },
        { fill: COLOURS.raised, stroke: COLOURS.line },
        `Port ${port.address}`,
      ),
      label(port.label, x + port.width / 2, y, { ...centred, ...MONO }),
    );
  return shapes.join('');
}
