/** The phrases of a layout, by their first character. */
import { groupBy } from '../../pci/grouping';
import type { Register, Table } from '../../registers/table';
import { phrasesOf, type Phrase } from './phrases';

export interface PhraseIndex {
  /** With those whose start depends on their value. */
  startingWith(character: string): readonly Phrase[];
}

/** Layouts are made anew each time, so they are told apart by their registers. */
interface Branch {
  below: Map<Register, Branch>;
  index?: PhraseIndex;
}

const MOST_LAYOUTS = 500;
const layouts: Branch = { below: new Map() };
let layoutCount = 0;

export function indexFor(tables: readonly Table[]): PhraseIndex {
  if (layoutCount >= MOST_LAYOUTS) {
    layouts.below.clear();
    layoutCount = 0;
  }
  let branch = layouts;
  for (let at = 0; at < tables.length; at++) {
    const { register } = tables[at]!;
    let next = branch.below.get(register);
    if (!next) branch.below.set(register, (next = { below: new Map(), index: undefined }));
    branch = next;
  }
  return (branch.index ??= newIndex(tables));
}

function newIndex(tables: readonly Table[]): PhraseIndex {
  layoutCount++;
  const byInitial = groupBy(
    tables.flatMap(({ register }) => phrasesOf(register)),
    ({ firstWord }) => firstWord.charAt(0),
  );
  const open = byInitial.get('') ?? [];
  for (const phrases of byInitial.values()) if (phrases !== open) phrases.push(...open);
  return { startingWith: (character) => byInitial.get(character) ?? open };
}
