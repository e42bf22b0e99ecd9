import type { InspectedSection } from '../../engine/views/inspection';

export interface HexRow {
  offset: number;
  /** The words for a run of rows that is left out. */
  skipped?: string;
}

const SHORTEST_RUN = 4;

/** A section's dwords. A long run of zero or unknown ones that no register covers folds into one row. */
export function hexRows(
  section: Pick<InspectedSection, 'offset' | 'size' | 'registers'>,
  bytes: Uint8Array,
  known: Uint8Array,
): HexRow[] {
  const fillAt = (offset: number) => {
    if (
      section.registers.some(
        (register) => offset < register.offset + register.width / 8 && register.offset < offset + 4,
      )
    )
      return undefined;
    const all = (test: (at: number) => boolean) => [0, 1, 2, 3].every((step) => test(offset + step));
    return all((at) => !known[at])
      ? 'unknown'
      : all((at) => known[at] === 0xff && bytes[at] === 0)
        ? 'zero'
        : undefined;
  };
  const rows: HexRow[] = [];
  const end = section.offset + section.size;
  for (let offset = section.offset; offset < end;) {
    const fill = fillAt(offset);
    let length = 4;
    while (fill && offset + length < end && fillAt(offset + length) === fill) length += 4;
    const isRun = length >= 4 * SHORTEST_RUN;
    rows.push(isRun ? { offset, skipped: `${length} ${fill}` } : { offset });
    offset += isRun ? length : 4;
  }
  return rows;
}

/** Two hex digits, each a ? unless all four of its bits are known. */
export function nibblesOf(byte: number, known: number): string {
  return [4, 0]
    .map((shift) => (((known >> shift) & 0xf) === 0xf ? ((byte >> shift) & 0xf).toString(16) : '?'))
    .join('');
}
