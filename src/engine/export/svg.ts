/** SVG 1.1 with presentation attributes only, which office programs and converters draw as browsers do. */
import { escapeUTF8 } from 'entities/escape';
import { CATEGORY_NAMES, type Category } from '../categories';
import { fitted, textWidth } from '../views/text-width';
import type { Rectangle } from '../views/topology';
import { COLOURS, paintOf } from './palette';
import { plainText } from './plain-text';

type Attributes = Record<string, string | number | undefined>;

export interface Picture {
  svg: string;
  width: number;
  height: number;
}

const SANS = "Inter, 'Helvetica Neue', Arial, 'Liberation Sans', sans-serif";
export const MONO = { 'font-family': "'JetBrains Mono', Menlo, Consolas, 'Liberation Mono', monospace" };
export const MINOR = { 'font-size': 10.5, fill: COLOURS.muted };
export const BOLD = { 'font-weight': 'bold' };

const MARGIN = 20;
const HEADING_HEIGHT = 34;
const LEAST_WIDTH = 560;
const FOOT_LINE = 18;

const escaped = (text: string) => escapeUTF8(plainText(text));

export function element(name: string, attributes: Attributes, markup = ''): string {
  const written = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${typeof value === 'number' ? Math.round(value * 100) / 100 : value}"`,
  );
  return `<${name}${written.join('')}${markup ? `>${markup}</${name}>` : '/>'}\n`;
}

export function rectangle({ x, y, width, height }: Rectangle, style: Attributes, tooltip?: string): string {
  return element('rect', { x, y, width, height, rx: 3, ...style }, tooltip && `<title>${escaped(tooltip)}</title>`);
}

/** Text centred on `middle`. The baseline is worked out here, since many programs ignore `dominant-baseline`. */
export function label(text: string | undefined, x: number, middle: number, style: Attributes = {}): string {
  return text
    ? element('text', { x, y: middle + Number(style['font-size'] ?? 12) * 0.35, ...style }, escaped(text))
    : '';
}

interface Figure {
  title: string;
  width: number;
  height: number;
  shapes: string[];
  categories: Category[];
  notes: string[];
}

/** Sets a drawing on its own background, with a heading above, and a legend and notes below. */
export function framed({ title, shapes, categories, notes, ...drawing }: Figure): Picture {
  const room = Math.ceil(Math.max(drawing.width, LEAST_WIDTH));
  const foot: string[] = [];
  let [x, y] = [0, Math.ceil(drawing.height) + 24];
  for (const [category, name] of Object.entries(CATEGORY_NAMES) as [Category, string][]) {
    if (!categories.includes(category)) continue;
    const width = textWidth(name, MINOR['font-size']) + 28;
    if (x + width > room) [x, y] = [0, y + FOOT_LINE];
    foot.push(rectangle({ x, y: y - 6, width: 12, height: 12 }, paintOf(category)), label(name, x + 17, y, MINOR));
    x += width;
  }
  for (const note of notes) foot.push(label(fitted(note, MINOR['font-size'], room), 0, (y += FOOT_LINE), MINOR));

  const [width, height] = [room + 2 * MARGIN, y + HEADING_HEIGHT + 2 * MARGIN];
  const content = [
    `\n<title>${escaped(title)}</title>\n`,
    element('rect', { width, height, fill: COLOURS.paper }),
    label(fitted(title, 15, room), MARGIN, MARGIN + 8, { ...BOLD, 'font-size': 14 }),
    element('g', { transform: `translate(${MARGIN} ${MARGIN + HEADING_HEIGHT})` }, shapes.join('') + foot.join('')),
  ];
  const root = { xmlns: 'http://www.w3.org/2000/svg', width, height, viewBox: `0 0 ${width} ${height}`, role: 'img' };
  const type = { 'font-family': SANS, 'font-size': 12, fill: COLOURS.text, stroke: 'none' };
  return { svg: element('svg', { ...root, ...type }, content.join('')), width, height };
}
