/** Lays out one part of configuration space as a strip of blocks, with the chain of next pointers over it. */
import type { InspectedSection } from '../../engine/views/inspection';

type Extent = Pick<InspectedSection, 'offset' | 'size'>;

export interface Strip<Section extends Extent> {
  /** `start` and `share` are fractions of the strip's width. A block without a section is space that no capability takes. */
  blocks: { section?: Section; start: number; share: number }[];
  /** In chain order. */
  arcs: { from: number; to: number }[];
}

/** A block's width grows slowly with its size, so that an 8-byte capability has room for its label. */
const weightOf = (size: number) => Math.log2(Math.min(size, 256) + 8) - 2;

/** `sections` come in chain order. */
export function layoutStrip<Section extends Extent>(
  sections: readonly Section[],
  base: number,
  end: number,
): Strip<Section> {
  const chain = sections.filter(({ offset }) => offset >= base && offset < end);
  const pieces: { section?: Section; weight: number }[] = [];
  let next = base;
  for (const section of chain.toSorted((a, b) => a.offset - b.offset)) {
    if (section.offset > next) pieces.push({ weight: weightOf(section.offset - next) / 3 });
    pieces.push({ section, weight: weightOf(section.size) });
    next = section.offset + section.size;
  }
  if (next < end) pieces.push({ weight: weightOf(end - next) });

  const total = pieces.reduce((sum, { weight }) => sum + weight, 0);
  let start = 0;
  const blocks = pieces.map(({ section, weight }) => {
    const block = { section, start, share: weight / total };
    start += block.share;
    return block;
  });
  const blockOf = (section: Section) => blocks.find((block) => block.section === section)!;
  // A pointer leaves and arrives a little off centre, so that the two arcs at one block can be told apart.
  const arcs = chain.slice(1).map((section, index) => {
    const [from, to] = [blockOf(chain[index]!), blockOf(section)];
    return { from: from.start + from.share * 0.68, to: to.start + to.share * 0.32 };
  });
  return { blocks, arcs };
}
