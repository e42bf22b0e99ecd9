import { counted } from '../../pci/numbers';
import type { OpenMachine } from '../open-machine';
import { addressMapOf, type MapBlock, type MapRequest } from '../views/address-map';
import { fitted, monoWidth, textWidth } from '../views/text-width';
import { COLOURS, paintOf } from './palette';
import { BOLD, framed, label, MINOR, MONO, rectangle, type Picture } from './svg';

const SPACE_NAMES = { memory: 'Memory map', io: 'I/O map', bus: 'Bus numbers' };
const COLUMN_WIDTH = 150;
const ROW_WIDTH = 600;
const SMALL = MINOR['font-size'];
const MOST_UNASSIGNED = 20;

export function mapSvg(open: OpenMachine, request: MapRequest): Picture {
  const { blocks, height, depth, unassigned, unsized, hasInferredApertures, trail } = addressMapOf(open, request);
  const gutter = blocks.reduce((most, { base }) => Math.max(most, monoWidth(base, SMALL)), 0) + 10;
  const width = gutter + depth * COLUMN_WIDTH + ROW_WIDTH;
  const notes = [
    blocks.length > 0 ? 'Heights are logarithmic.' : 'The input shows nothing assigned here.',
    trail.length > 0 && `Only ${trail.at(-1)!.label} is drawn.`,
    hasInferredApertures && 'Apertures are inferred; a whole kernel log gives them.',
    unsized > 0 && `The input gives no size for ${counted(unsized, 'BAR')}.`,
    ...unassigned
      .slice(0, MOST_UNASSIGNED)
      .map(({ address, name, title, size }) => `Unassigned: ${address} ${name}, ${title}, ${size}`),
    unassigned.length > MOST_UNASSIGNED && `${unassigned.length - MOST_UNASSIGNED} more are unassigned.`,
  ];
  return framed({
    title: `${SPACE_NAMES[request.space]}: ${open.title}`,
    width,
    height,
    shapes: blocks.map((block) => blockShape(block, gutter, width)),
    categories: blocks.flatMap(({ kind, category }) => (kind === 'bar' && category ? [category] : [])),
    notes: notes.filter((note) => note !== false),
  });
}

function blockShape(block: MapBlock, gutter: number, right: number): string {
  const { kind, top, height, isRow, address, name, title, base, limit, size, fault, folded, category } = block;
  const x = gutter + block.depth * COLUMN_WIDTH;
  const left = x + 6;
  const start = isRow ? label(base, gutter - 8, top + 8, { ...MINOR, ...MONO, 'text-anchor': 'end' }) : '';
  if (kind === 'gap') return start + label(`${size} ${title}`, left, top + height / 2, MINOR);

  const width = isRow ? right - x : COLUMN_WIDTH - 3;
  const paint = kind === 'bar' && category ? paintOf(category) : { fill: COLOURS.raised, stroke: COLOURS.line };
  const alarm = fault ? { fill: COLOURS.danger, ...BOLD } : {};
  const middle = top + (isRow ? height / 2 : 11);
  const shapes = [
    start,
    rectangle(
      { x, y: top + 1, width, height: height - 2 },
      { ...paint, ...(fault && { stroke: COLOURS.danger, 'stroke-width': 2 }) },
      `${address} ${name} ${title}, ${base}–${limit}, ${size}${fault ? `, ${fault}` : ''}`,
    ),
    label(address, left, middle, { 'font-size': SMALL, ...MONO }),
  ];
  const after = left + (address ? monoWidth(address, SMALL) + 8 : 0);
  const end = x + width - 6;
  const room = end - after - textWidth(size, SMALL) - 8;
  const lines = isRow ? [] : [fault && `! ${fault}`, title.replace(/ (?:window|aperture)$/, '')];
  if (room > -8) shapes.push(label(size, end, middle, { 'font-size': SMALL, 'text-anchor': 'end', ...BOLD }));
  else lines.unshift(size);
  if (isRow) {
    const what = fitted(title, SMALL, room / 2);
    const who = fitted(fault ? `! ${fault}` : (folded ?? name), 12, room - textWidth(what, SMALL) - 8);
    shapes.push(
      label(who, after, middle, alarm),
      label(what, after + room, middle, { ...MINOR, 'text-anchor': 'end' }),
    );
  }
  lines.filter(Boolean).forEach((line, index) => {
    const y = middle + 14 * (index + 1);
    if (y + 8 <= top + height) shapes.push(label(fitted(line!, SMALL, width - 12), left, y, { ...MINOR, ...alarm }));
  });
  return shapes.join('');
}
