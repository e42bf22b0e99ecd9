/** Which of the outline's rows show, and what each key does. */
import type { OutlineRow } from '../../engine/views/outline';

/** A machine up to this many rows opens in full. */
const SMALL_MACHINE = 60;
/** Past this many rows, only the root buses show at first. */
const HUGE_MACHINE = 2000;

export function collapsedAtFirst(rows: readonly OutlineRow[]): Set<string> {
  if (rows.length <= SMALL_MACHINE) return new Set();
  const hasSeveralRoots = rows.findLastIndex(({ depth }) => depth === 0) > 0;
  const isFolded = (row: OutlineRow) =>
    rows.length > HUGE_MACHINE
      ? row.depth > 0 || hasSeveralRoots
      : row.depth === 0
        ? row.isInternal && hasSeveralRoots
        : row.depth > 1 && row.leadsTo !== undefined;
  const holdsOnlyBridges = ({ depth, descendants }: OutlineRow, index: number) =>
    depth > 0 && rows.slice(index + 1, index + 1 + descendants).every(({ category }) => category === 'bridge');
  const folded = rows.filter((row, index) => row.descendants > 0 && (isFolded(row) || holdsOnlyBridges(row, index)));
  return new Set(folded.map(({ id }) => id));
}

/** Indices into `rows`. A search shows each match with the path to it, and nothing else. */
export function visibleRows(
  rows: readonly OutlineRow[],
  collapsed: ReadonlySet<string>,
  matches?: ReadonlySet<string>,
): number[] {
  const kept = new Uint8Array(rows.length).fill(matches ? 0 : 1);
  rows.forEach(({ id }, index) => {
    if (matches?.has(id)) for (let at = index; at >= 0 && !kept[at]; at = rows[at]!.parent) kept[at] = 1;
  });
  const visible: number[] = [];
  for (let index = 0; index < rows.length; index++) {
    if (kept[index]) visible.push(index);
    if (!matches && collapsed.has(rows[index]!.id)) index += rows[index]!.descendants;
  }
  return visible;
}

export type KeyAction = { select: number } | { expand: number[] } | { collapse: number };

const PAGE = 20;

/** The tree pattern of WAI-ARIA. `current` is an index into `rows`, or -1. */
export function actionFor(
  key: string,
  rows: readonly OutlineRow[],
  visible: readonly number[],
  current: number,
): KeyAction | undefined {
  const position = visible.indexOf(current);
  const moveTo = (to: number) =>
    visible.length > 0 ? { select: visible[Math.max(0, Math.min(visible.length - 1, to))]! } : undefined;
  const targets: Record<string, number> = {
    ArrowDown: position + 1,
    ArrowUp: position - 1,
    PageDown: position + PAGE,
    PageUp: position - PAGE,
    Home: 0,
    End: visible.length - 1,
  };
  if (key in targets) return moveTo(targets[key]!);
  const row = rows[current];
  if (!row || position < 0) return key.startsWith('Arrow') || key === 'Enter' ? moveTo(0) : undefined;
  const isOpen = rows[visible[position + 1] ?? -1]?.parent === current;
  if (key === 'ArrowRight') return isOpen ? moveTo(position + 1) : { expand: [current] };
  if (key === 'ArrowLeft') return isOpen ? { collapse: current } : { select: row.parent < 0 ? current : row.parent };
  if (key === 'Enter' || key === ' ') return isOpen ? { collapse: current } : { expand: [current] };
  return key === '*' ? { expand: Array.from({ length: row.descendants + 1 }, (_, step) => current + step) } : undefined;
}
