/**
 * Reads the text of one header or capability into bits. It goes by words and labels, never by indentation or line
 * ends, so wrapped and reflowed text reads as the original does.
 */
import { groupBy } from '../../pci/grouping';
import { onesOf, quoteKey, type WritableBlock } from '../../registers/block';
import type { Field, Register, Table } from '../../registers/table';
import { phrasesOf, type Phrase } from './phrases';

/** Text that no register table describes, such as a BAR with its size. `pattern` must be sticky. */
export interface Statement {
  pattern: RegExp;
  read(match: RegExpExecArray): void;
}

export interface ScanTarget {
  block: WritableBlock;
  /** Asked again as bits become known, since a layout can depend on them. */
  tables(): readonly Table[];
  statements?: readonly Statement[];
  /** The text is from lspci 3.`release` or later. */
  release: number;
  /** Takes the text of a value whose bits stay unknown. */
  quote(key: number, text: string): void;
}

export interface ScanResult {
  seen: Set<Field>;
  /** Indices of the lines that hold something that nothing understood. */
  unread: Set<number>;
}

const SEPARATOR = /[,;:().]|<\?>/y;
const WORD = /\S+/y;

export function scan(text: string, target: ScanTarget): ScanResult {
  const seen = new Set<Field>();
  const unread = new Set<number>();
  let [at, line, label] = [0, 0, ''];
  let index = indexFor(target.tables());

  const matchAt = (pattern: RegExp) => {
    pattern.lastIndex = at;
    return pattern.exec(text);
  };

  /** The longest phrase that fits here. A field counts once, which keeps a stray line from overwriting it. */
  const bestPhrase = (): { length: number; apply(): void } | undefined => {
    let best: ReturnType<typeof bestPhrase>;
    for (const phrases of [index.get(text[at]!), index.get('')]) {
      for (const phrase of phrases ?? []) {
        if ((phrase.under !== '' && phrase.under !== label) || (phrase.field && seen.has(phrase.field))) continue;
        const match = matchAt(phrase.pattern);
        if (!match || match[0].length <= (best?.length ?? 0)) continue;
        const bits = phrase.parse?.(match[1] ?? '');
        if (phrase.field && !bits) continue;
        best = {
          length: match[0].length,
          apply() {
            label = phrase.opens ?? label;
            if (!phrase.field || !bits) return;
            seen.add(phrase.field);
            const known = target.release >= (phrase.spelling?.fixedIn ?? 0) ? bits.known : 0n;
            target.block.learn(phrase.field, bits.value, known);
            if (known !== onesOf(phrase.field.width) && target.block.readWide(phrase.field) === undefined) {
              target.quote(quoteKey(phrase.field, target.block), (match[1] ?? match[0]).replace(/\s+/g, ' '));
            }
          },
        };
      }
    }
    for (const statement of target.statements ?? []) {
      const match = matchAt(statement.pattern);
      if (match && match[0].length > (best?.length ?? 0))
        best = { length: match[0].length, apply: () => statement.read(match) };
    }
    return best;
  };

  const advance = (length: number) => {
    for (const end = at + length; at < end; at++) if (text[at] === '\n') line++;
  };

  while (at < text.length) {
    if (text[at]! <= ' ') {
      if (text[at] === '\n') index = indexFor(target.tables());
      advance(1);
      continue;
    }
    let phrase = bestPhrase();
    const separator = phrase ? undefined : matchAt(SEPARATOR);
    if (!phrase && !separator) {
      index = indexFor(target.tables());
      phrase = bestPhrase();
    }
    if (phrase) {
      phrase.apply();
      advance(phrase.length);
    } else if (separator) {
      advance(separator[0].length);
    } else {
      const word = matchAt(WORD)?.[0] ?? text[at]!;
      unread.add(line);
      // The flags after a label that is not known must not be taken for the last register's.
      if (word.endsWith(':') && (at === 0 || text[at - 1] === '\n')) label = '';
      advance(word.length);
    }
  }
  return { seen, unread };
}

const MAX_CACHED_LAYOUTS = 500;
const numbers = new WeakMap<Register, number>();
const indexes = new Map<string, Map<string, Phrase[]>>();
let registersSeen = 0;

/** A layout's phrases by their first character. */
function indexFor(tables: readonly Table[]): Map<string, Phrase[]> {
  let key = '';
  for (const { register } of tables) {
    if (!numbers.has(register)) numbers.set(register, registersSeen++);
    key += `${numbers.get(register)},`;
  }
  let index = indexes.get(key);
  if (!index) {
    if (indexes.size >= MAX_CACHED_LAYOUTS) indexes.clear();
    index = groupBy(
      tables.flatMap(({ register }) => phrasesOf(register)),
      (phrase) => phrase.initial,
    );
    indexes.set(key, index);
  }
  return index;
}
