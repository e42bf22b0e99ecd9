/**
 * Lays the parts out as a block diagram. A root or switch is a box as tall as what hangs off it, so every link is a
 * straight line in a row of its own, and nothing can overlap. Root complexes are then set in columns to fill the view.
 */
import type { OpenMachine } from '../open-machine';
import { partsOf, type Branch, type Fold, type Part } from './parts';
import { fitted, monoWidth, textWidth } from './text-width';
import { FONT, ICON_ROOM, LINE_HEIGHT, PADDING } from './topology-metrics';

export interface Rectangle {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Box extends Rectangle, Omit<Part, 'branches' | 'folds'> {
  /** The title before it was cut to fit. */
  fullTitle: string;
  folds: (Fold & Rectangle)[];
}

export interface Wire {
  x: number;
  y: number;
  length: number;
  thickness: number;
  label?: string;
  isNarrow: boolean;
  isEmpty: boolean;
  /** The functions at its far end. */
  ids: string[];
  port?: Branch['port'] & { width: number };
}

export interface Topology {
  width: number;
  height: number;
  /** Cards have one line of text, not two. */
  isCompact: boolean;
  boxes: Box[];
  wires: Wire[];
}

export interface TopologyRequest {
  /** The size of the view, which decides the number of columns. */
  width: number;
  height: number;
  unfolded: readonly string[];
}

const FOLD_HEIGHT = 16;
const TREE_GAP = { x: 28, y: 12 };
/** Below this scale, two-line cards give way to one-line ones. */
const ROOMY_SCALE = 0.9;

interface Metrics {
  isCompact: boolean;
  cardHeight: number;
  rowGap: number;
  portWidth: number;
  maxCardWidth: number;
}

const ROOMY: Metrics = { isCompact: false, cardHeight: 38, rowGap: 8, portWidth: 34, maxCardWidth: 260 };
const COMPACT: Metrics = { isCompact: true, cardHeight: 20, rowGap: 3, portWidth: 7, maxCardWidth: 226 };

export function topologyOf(open: OpenMachine, request: TopologyRequest): Topology {
  const parts = partsOf(open, new Set(request.unfolded));
  const roomy = arrange(parts, ROOMY, request);
  return scaleOf(roomy, request) >= ROOMY_SCALE ? roomy : arrange(parts, COMPACT, request);
}

const scaleOf = (size: { width: number; height: number }, view: TopologyRequest) =>
  Math.min(view.width / size.width, view.height / size.height);

type Drawing = Omit<Topology, 'isCompact'>;

function arrange(parts: Part[], metrics: Metrics, view: TopologyRequest): Topology {
  const trees = parts.map((part) => draw(part, metrics));
  const total = trees.reduce((sum, tree) => sum + tree.height + TREE_GAP.y, 0);
  let best = inColumns(trees, Infinity);
  // More columns help only while the whole still fits across the view at a size that can be read.
  for (let count = 2; count <= Math.min(trees.length, 8); count++) {
    for (const slack of [1, 1.05, 1.1, 1.2, 1.35, 1.5]) {
      const next = inColumns(trees, (total / count) * slack);
      if (view.width / next.width >= 0.72 && Math.min(scaleOf(next, view), 1) > Math.min(scaleOf(best, view), 1) * 1.02)
        best = next;
    }
  }
  const result: Topology = {
    width: best.width,
    height: best.height,
    isCompact: metrics.isCompact,
    boxes: [],
    wires: [],
  };
  trees.forEach((tree, index) => addShifted(result, tree, best.origins[index]!));
  return result;
}

function inColumns(trees: Drawing[], columnHeight: number) {
  let [x, y, width, height] = [0, 0, 0, 0];
  const origins = trees.map((tree) => {
    if (y > 0 && y + tree.height > columnHeight) [x, y] = [width + TREE_GAP.x, 0];
    const origin = { x, y };
    [width, height] = [Math.max(width, x + tree.width), Math.max(height, y + tree.height)];
    y += tree.height + TREE_GAP.y;
    return origin;
  });
  return { origins, width, height };
}

function addShifted(target: Drawing, source: Drawing, by: { x: number; y: number }): void {
  const shift = <Item extends { x: number; y: number }>(item: Item) =>
    Object.assign(item, { x: item.x + by.x, y: item.y + by.y });
  for (const box of source.boxes) {
    target.boxes.push(shift(box));
    box.folds.forEach(shift);
  }
  for (const wire of source.wires) target.wires.push(shift(wire));
}

/** One part and all behind it, from the origin. */
function draw(part: Part, metrics: Metrics, cardWidth = 0): Drawing {
  const { branches, folds, ...rest } = part;
  if (part.kind === 'card' || part.kind === 'empty') {
    const width = part.kind === 'empty' ? textWidth(part.title, FONT.detail) + 2 * PADDING : cardWidth;
    const height = part.kind === 'empty' ? 20 : metrics.cardHeight;
    const room = width - 2 * PADDING - ICON_ROOM;
    const title =
      part.kind === 'empty' ? part.title : fitted(part.title, FONT.title, room - besideTitle(part, metrics));
    const detail = fitted(part.detail, FONT.detail, room - monoWidth(part.address, FONT.detail) - PADDING);
    return {
      width,
      height,
      wires: [],
      boxes: [{ ...rest, x: 0, y: 0, width, height, title, fullTitle: part.title, detail, folds: [] }],
    };
  }

  const width = part.kind === 'root' ? 92 : 82;
  const drawing: Drawing = { width, height: 0, boxes: [], wires: [] };
  const cards = branches.filter((branch) => branch.part.kind === 'card');
  const sharedWidth = cards.reduce((widest, branch) => Math.max(widest, widthOfCard(branch.part, metrics)), 0);
  const hasLabels = branches.some((branch) => branch.link);
  const length = (branches.some((branch) => branch.port) ? metrics.portWidth : 0) + (hasLabels ? 68 : 18);
  const children = branches.map((branch) => draw(branch.part, metrics, sharedWidth));
  const childrenHeight = children.reduce((sum, child) => sum + child.height + metrics.rowGap, -metrics.rowGap);

  const lines = 1 + Number(part.address !== '') + Number(part.detail !== '');
  const textHeight = lines * LINE_HEIGHT + PADDING;
  drawing.height = Math.max(childrenHeight, textHeight + folds.length * (FOLD_HEIGHT + 3));
  let y = Math.round((drawing.height - childrenHeight) / 2);
  branches.forEach((branch, index) => {
    const child = children[index]!;
    drawing.wires.push(wireTo(branch, metrics, { x: width, y: y + child.height / 2, length }));
    addShifted(drawing, child, { x: width + length, y });
    drawing.width = Math.max(drawing.width, width + length + child.width);
    y += child.height + metrics.rowGap;
  });
  const placedFolds = folds.map((fold, index) => ({
    ...fold,
    x: 3,
    y: drawing.height - (folds.length - index) * (FOLD_HEIGHT + 3),
    width: width - 6,
    height: FOLD_HEIGHT,
  }));
  const detail = fitted(part.detail, FONT.detail, width - PADDING - 2);
  drawing.boxes.unshift({
    ...rest,
    x: 0,
    y: 0,
    width,
    height: drawing.height,
    fullTitle: part.title,
    detail,
    folds: placedFolds,
  });
  return drawing;
}

/** The room that the badge takes on a card's first line, and on a compact card the address. */
function besideTitle(part: Part, { isCompact }: Metrics): number {
  return (
    (part.badge ? textWidth(part.badge, FONT.detail) + PADDING : 0) +
    (isCompact ? monoWidth(part.address, FONT.detail) + PADDING : 0)
  );
}

function widthOfCard(part: Part, metrics: Metrics): number {
  const secondLine = metrics.isCompact
    ? 0
    : monoWidth(part.address, FONT.detail) + PADDING + textWidth(part.detail, FONT.detail);
  const content = Math.max(textWidth(part.title, FONT.title) + besideTitle(part, metrics), secondLine);
  return Math.min(metrics.maxCardWidth, content + 2 * PADDING + ICON_ROOM);
}

function wireTo({ link, port, part }: Branch, metrics: Metrics, place: Pick<Wire, 'x' | 'y' | 'length'>): Wire {
  // From 0.25 GB/s to 250: the square root keeps both ends of that visible.
  const thickness = link?.bandwidth
    ? Math.min(metrics.isCompact ? 7 : 10, 1 + Math.sqrt(link.bandwidth) * (metrics.isCompact ? 0.7 : 1))
    : 1;
  return {
    ...place,
    thickness,
    label: link?.label,
    isNarrow: link?.isNarrow ?? false,
    isEmpty: part.kind === 'empty',
    ids: part.ids,
    port: port && { ...port, width: metrics.portWidth },
  };
}
