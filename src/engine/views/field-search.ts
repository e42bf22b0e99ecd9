/** Finds the field of a function that a search names, and whose value passes its test. */
import type { PciFunction } from '../../pci/machine';
import { lspciName, sectionsOf, showValue } from '../../registers/decode';
import { isPlainFlag, type Field, type Register } from '../../registers/table';
import { holdsWord, type Query } from './search-query';

export interface FieldHit {
  /** The offset of the header or capability that holds it. */
  section: number;
  register: string;
  name: string;
  /** "ACSCtl ReqRedir+", or "LnkSta Width x8". */
  text: string;
}

interface Candidate {
  field: Field;
  /** Lower is closer to what was asked for. */
  rank: number;
}

const ownWordsOf = (field: Field) => [field.name, ...field.spellings.map(({ text }) => text)].join('\n').toLowerCase();

/**
 * Returns a finder for one query, which remembers the fields that each register offers. `needed` holds the words that
 * the function's own description does not account for.
 */
export function fieldFinder({ words, test }: Query) {
  const offered = new Map<string, Map<Register, Candidate[]>>();

  function candidatesIn(register: Register, context: string, needed: readonly string[]): Candidate[] {
    return register.fields.flatMap((field) => {
      const own = ownWordsOf(field);
      const all = `${own}\n${context}\n${register.name}\n${field.under ?? register.lspci ?? ''}`.toLowerCase();
      if (!words.some((word) => holdsWord(own, word)) || !needed.every((word) => holdsWord(all, word))) return [];
      const isSpelledSo = field.spellings.some(({ text }) => words.includes(text.toLowerCase().replace(/\W+$/, '')));
      const isWrongKind = test?.isAboutSetting === true && field.access !== 'RW' && field.access !== 'RWS';
      const wordsMissed = words.filter((word) => !holdsWord(all, word)).length;
      return [
        {
          field,
          rank: 8 * wordsMissed + 4 * Number(isWrongKind) + (isSpelledSo ? 0 : field.spellings.length > 0 ? 1 : 2),
        },
      ];
    });
  }

  return (fn: PciFunction, needed: readonly string[]): { rank: number; hit?: FieldHit } | undefined => {
    const key = needed.join(' ');
    if (!offered.has(key)) offered.set(key, new Map());
    const byRegister = offered.get(key)!;
    let best: { rank: number; hit?: FieldHit } | undefined;
    for (const section of sectionsOf(fn)) {
      for (const { register } of section.tables()) {
        if (!byRegister.has(register))
          byRegister.set(register, candidatesIn(register, `${section.name}\n${section.short}`, needed));
        for (const { field, rank } of byRegister.get(register)!) {
          if (!best || rank < best.rank) best = { rank };
          const value = rank === best.rank && !best.hit ? section.block.readWide(field) : undefined;
          if (value === undefined) continue;
          const shown = showValue(field, value);
          if (test && !test.passes(value, shown)) continue;
          const text = `${lspciName(field) ?? field.name}${isPlainFlag(field) ? (value ? '+' : '-') : ` ${shown}`}`;
          best.hit = { section: section.offset, register: register.name, name: field.name, text };
        }
      }
    }
    return best;
  };
}
