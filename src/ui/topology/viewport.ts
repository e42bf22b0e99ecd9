/** The arithmetic of panning and zooming. */
import type { Rectangle } from '../../engine/views/topology';

export interface Size {
  width: number;
  height: number;
}

export interface Transform {
  x: number;
  y: number;
  k: number;
}

export const MARGIN = 12;
/** Below this scale the text is too small to read, so a larger machine opens at its top left instead. */
export const READABLE_SCALE = 0.72;
const LARGEST_FIT = 1.25;

export const scaleToFit = (drawing: Size, view: Size): number =>
  Math.min(LARGEST_FIT, (view.width - 2 * MARGIN) / drawing.width, (view.height - 2 * MARGIN) / drawing.height);

/** Centres the drawing as large as fits, but not below `smallest`. */
export function fit(drawing: Size, view: Size, smallest = 0): Transform {
  const whole = scaleToFit(drawing, view);
  // What must be panned anyway may as well be easy to read.
  const k = whole >= smallest ? whole : Math.max(smallest, Math.min(1, (view.width - 2 * MARGIN) / drawing.width));
  return {
    k,
    x: Math.max(MARGIN, (view.width - drawing.width * k) / 2),
    y: Math.max(MARGIN, (view.height - drawing.height * k) / 2),
  };
}

/** The smallest pan that brings a rectangle into view; of one that is too large, its top left. */
export function reveal({ x, y, k }: Transform, target: Rectangle, view: Size): Transform {
  const pan = (offset: number, start: number, length: number, room: number) =>
    Math.max(MARGIN - start * k, Math.min(offset, room - MARGIN - (start + length) * k));
  return {
    k,
    x: pan(x, target.x, target.width, view.width),
    y: pan(y, target.y, Math.min(target.height, 60), view.height),
  };
}

const TILE = 100;
const SHAPE_MARGIN = 200;
const TEXT_MARGIN = 40;

const grow = ({ x, y, width, height }: Rectangle, by: number): Rectangle => ({
  x: x - by,
  y: y - by,
  width: width + 2 * by,
  height: height + 2 * by,
});

/** The part of the drawing to put in the document. It moves in steps, so that most pans draw nothing anew. */
export function nearView({ x, y, k }: Transform, view: Size): Rectangle {
  const [left, top] = [Math.floor(-x / k / TILE) * TILE, Math.floor(-y / k / TILE) * TILE];
  const [right, bottom] = [
    Math.ceil((view.width - x) / k / TILE) * TILE,
    Math.ceil((view.height - y) / k / TILE) * TILE,
  ];
  return grow({ x: left, y: top, width: right - left, height: bottom - top }, SHAPE_MARGIN);
}

/** The part of that which gets text. Every step of a zoom lays all text out again. */
export const textAreaOf = (near: Rectangle): Rectangle => grow(near, TEXT_MARGIN - SHAPE_MARGIN);

export const intersects = (a: Rectangle, b: Rectangle): boolean =>
  a.x <= b.x + b.width && b.x <= a.x + a.width && a.y <= b.y + b.height && b.y <= a.y + a.height;
