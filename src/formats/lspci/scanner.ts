/**
 * Reads the text of one header or capability into bits. It goes by words and labels, never by indentation or line
 * ends, so wrapped and reflowed text reads as the original does.
 */
import { onesOf, quoteKey, type FieldBits, type WritableBlock } from '../../registers/block';
import type { Field, Table } from '../../registers/table';
import { indexFor, type PhraseIndex } from './phrase-index';
import type { Phrase } from './phrases';

/** Text that no register table describes, such as a BAR with its size. */
export interface Statement<Target> {
  /** The characters that it can start with; any if left out. */
  initials?: string;
  /** Sticky. */
  pattern: RegExp;
  read(match: RegExpExecArray, target: Target): void;
}

export interface ScanTarget {
  block: WritableBlock;
  /** Asked again as bits become known, since a layout can depend on them. */
  tables(): readonly Table[];
  /** The text is from this release of lspci 3, or a later one. */
  release(): number;
  /** Takes the text of a value whose bits stay unknown. */
  quote(key: number, text: string): void;
}

export interface ScanResult {
  seen: Set<Field>;
  /** Indices of the lines that hold something that nothing understood. */
  unread: number[];
}

const SEPARATOR = /[,;:().]|<\?>/y;
const WORD = /\S+/y;

export function scan<Target extends ScanTarget>(
  text: string,
  target: Target,
  statements: readonly Statement<Target>[] = [],
): ScanResult {
  const scanner = new Scanner(text, target, statements);
  scanner.run();
  return scanner;
}

interface PhraseMatch {
  phrase: Phrase;
  match: RegExpExecArray;
  bits: FieldBits | undefined;
}

class Scanner<Target extends ScanTarget> implements ScanResult {
  readonly seen = new Set<Field>();
  readonly unread: number[] = [];
  private at = 0;
  private line = 0;
  private label = '';
  /** Undefined where the layout may have changed. */
  private index: PhraseIndex | undefined;

  constructor(
    private readonly text: string,
    private readonly target: Target,
    private readonly statements: readonly Statement<Target>[],
  ) {}

  run(): void {
    const { text } = this;
    while (this.at < text.length) {
      if (text.charCodeAt(this.at) <= 0x20) {
        if (text[this.at] === '\n') this.index = undefined;
        this.advance(1);
      } else if (!this.readLongest() && !this.skipSeparator()) {
        this.index = undefined;
        if (!this.readLongest()) this.skipWord();
      }
    }
  }

  /** Reads the longest phrase or statement that fits here. */
  private readLongest(): boolean {
    const { text, at, statements } = this;
    let statement: Statement<Target> | undefined;
    let stated: RegExpExecArray | undefined;
    for (let number = 0; number < statements.length; number++) {
      const each = statements[number]!;
      const match = each.initials?.includes(text[at]!) === false ? null : this.matchHere(each.pattern);
      if (!match || match[0].length <= (stated?.[0].length ?? 0)) continue;
      statement = each;
      stated = match;
    }
    const length = stated?.[0].length ?? 0;
    const endsLine = statement?.initials !== undefined && (text[at + length] ?? '\n') === '\n';
    const found = endsLine ? undefined : this.longestPhrase();
    if (found && found.match[0].length >= length) {
      this.apply(found);
      return this.advance(found.match[0].length);
    }
    statement?.read(stated!, this.target);
    return this.advance(length);
  }

  /** A field counts once, which keeps a stray line from overwriting it. */
  private longestPhrase(): PhraseMatch | undefined {
    const { text, at, label } = this;
    const phrases = (this.index ??= indexFor(this.target.tables())).startingWith(text[at]!);
    let best: PhraseMatch | undefined;
    for (let number = 0; number < phrases.length; number++) {
      const phrase = phrases[number]!;
      if ((phrase.under !== '' && phrase.under !== label) || !text.startsWith(phrase.firstWord, at)) continue;
      if (phrase.field && this.seen.has(phrase.field)) continue;
      const match = this.matchHere(phrase.pattern());
      if (!match || match[0].length <= (best?.match[0].length ?? 0)) continue;
      const bits = phrase.parse?.(match[1] ?? '');
      if (bits || !phrase.field) best = { phrase, match, bits };
    }
    return best;
  }

  private apply({ phrase: { opens, field, spelling }, match, bits }: PhraseMatch): void {
    const { target } = this;
    this.label = opens ?? this.label;
    if (!field || !bits) return;
    this.seen.add(field);
    const known = !spelling?.fixedIn || target.release() >= spelling.fixedIn ? bits.known : 0n;
    target.block.learn(field, bits.value, known);
    if (known !== onesOf(field.width) && target.block.readWide(field) === undefined)
      target.quote(quoteKey(field, target.block), (match[1] ?? match[0]).replace(/\s+/g, ' '));
  }

  private skipSeparator(): boolean {
    return this.advance(this.matchHere(SEPARATOR)?.[0].length ?? 0);
  }

  private skipWord(): void {
    const { text, at } = this;
    const word = this.matchHere(WORD)?.[0] ?? text[at]!;
    if (this.unread.at(-1) !== this.line) this.unread.push(this.line);
    // The flags after a label that is not known must not be taken for the last register's.
    if (word.endsWith(':') && (at === 0 || text[at - 1] === '\n')) this.label = '';
    this.advance(word.length);
  }

  private matchHere(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text);
  }

  /** Whether it moved. */
  private advance(length: number): boolean {
    for (const end = this.at + length; this.at < end; this.at++)
      if (this.text.charCodeAt(this.at) === 0x0a) this.line++;
    return length > 0;
  }
}
