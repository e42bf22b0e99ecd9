import { CATEGORY_NAMES, type Category } from '../../engine/categories';
import type { Box } from '../../engine/views/topology';
import type { Colouring } from '../place';

const HUES = 8;

export interface Swatch {
  label: string;
  category?: Category;
  /** A CSS colour, where the category does not give it. */
  tint?: string;
}

/** A box's colour, and the words that say the same. */
export function swatchOf(box: Box, colouring: Colouring): Swatch | undefined {
  if (colouring === 'class')
    return box.kind === 'card' ? { label: CATEGORY_NAMES[box.category], category: box.category } : undefined;
  const number = colouring === 'numa' ? box.numaNode : box.iommuGroup?.number;
  const noun = colouring === 'numa' ? 'node' : box.iommuGroup?.isPredicted ? 'pred.' : 'grp';
  return number === undefined
    ? undefined
    : {
        label: `${noun} ${number}`,
        tint: `var(--hue-${((number % HUES) + HUES) % HUES})`,
      };
}

export function legendOf(boxes: readonly Box[], colouring: Colouring): Swatch[] {
  const swatches = new Map(
    boxes.flatMap((box) => swatchOf(box, colouring) ?? []).map((swatch) => [swatch.label, swatch]),
  );
  return [...swatches.values()].sort((a, b) => a.label.localeCompare(b.label, 'en', { numeric: true }));
}
