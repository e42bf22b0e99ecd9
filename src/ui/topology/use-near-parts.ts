import { useMemo } from 'react';
import type { Box, Rectangle, Topology } from '../../engine/views/topology';
import { useGradually } from '../use-gradually';
import { intersects, textAreaOf } from './viewport';

/** A drawing of up to this many boxes and wires is quick enough to draw in one frame. */
const SMALL_DRAWING = 120;
const SHAPES_A_FRAME = 120;
/** Text costs several times what a shape does to lay out. */
const TEXTS_A_FRAME = 40;

const keyOfBox = ({ kind, id }: Box) => `${kind} ${id}`;
const NONE: string[] = [];

/** The boxes and wires to put in the document. A large drawing fills in from the middle of `area` outwards. */
export function useNearParts(topology: Topology, { x, y, width, height }: Rectangle, isDistant: boolean) {
  const near = useMemo(() => {
    const area = { x, y, width, height };
    const place = <Part>(part: Part, key: string, bounds: Rectangle) => {
      if (!intersects(area, bounds)) return [];
      const middle = y + height / 2;
      return [{ part, key, bounds, distance: Math.max(0, bounds.y - middle, middle - bounds.y - bounds.height) }];
    };
    const boxes = topology.boxes.flatMap((box) => place(box, keyOfBox(box), box));
    const wires = topology.wires.flatMap((wire, index) =>
      place(wire, `wire ${index}`, { x: wire.x, y: wire.y, width: wire.length, height: 0 }),
    );
    const inTurn = [...boxes, ...wires].sort((a, b) => a.distance - b.distance);
    const textArea = textAreaOf(area);
    const withText = inTurn.filter(({ bounds }) => intersects(textArea, bounds));
    return { boxes, wires, textArea, keys: inTurn.map(({ key }) => key), textKeys: withText.map(({ key }) => key) };
  }, [topology, x, y, width, height]);

  const isSmall = topology.boxes.length + topology.wires.length <= SMALL_DRAWING;
  const shapes = useGradually(near.keys, SHAPES_A_FRAME);
  const texts = useGradually(isDistant ? NONE : near.textKeys, TEXTS_A_FRAME);
  const drawn = <Part>(parts: { part: Part; key: string }[]) =>
    parts
      .filter(({ key }) => isSmall || shapes.has(key))
      .map(({ part, key }) => ({ part, key, hasText: !isDistant && (isSmall || texts.has(key)) }));
  // A tall box has its folds far below its top, and Tab should not jump there.
  const boxes = drawn(near.boxes).map((box) => ({
    ...box,
    hasFolds: box.hasText && box.part.folds.some((fold) => intersects(near.textArea, fold)),
  }));
  return { boxes, wires: drawn(near.wires) };
}
