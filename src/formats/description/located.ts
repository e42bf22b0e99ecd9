/** YAML as values that know their line. Every scalar stays text, since YAML would read the id 1e02 as 100. */
import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type ErrorCode } from 'yaml';
import { InputError } from '../../pci/problems';

export interface Located {
  line: number;
  /** An alias shares its anchor's value, so nothing is expanded. */
  value: string | Located[] | Map<string, Located>;
}

export class LineError extends InputError {
  constructor(
    readonly line: number,
    readonly reason: string,
  ) {
    super(`Line ${line}: ${reason}`);
  }
}

/** Gives a line to any refusal that has none yet. */
export function atLine<Result>(line: number, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError && !(error instanceof LineError) ? new LineError(line, error.message) : error;
  }
}

export const shown = (word: string): string => `“${word.length > 40 ? `${word.slice(0, 40)}…` : word}”`;

const MOST_CHARACTERS = 2 ** 20;
const DEEPEST = 300;
const TOO_DEEP = 'This is nested too deeply. Move some of it nearer to the root.';
const LINE_UP = 'Line up the keys of one item, and write each as `key: value`.';
const NEXT_STEPS: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  MISSING_CHAR: 'Close each quote and bracket, and write each line as `key: value`.',
};

export function locate(text: string): Located {
  if (text.length > MOST_CHARACTERS) {
    const line = text.slice(0, MOST_CHARACTERS).split('\n').length;
    throw new LineError(line, 'The description passes 1 MiB here, which is the limit. Shorten it with `repeat`.');
  }
  const lineCounter = new LineCounter();
  const lineAt = (offset: number) => lineCounter.linePos(Math.min(offset, text.trimEnd().length)).line;
  const document = parseDocument(text, { schema: 'failsafe', lineCounter, uniqueKeys: false, prettyErrors: false });
  const [fault] = document.errors;
  if (fault) {
    const reasons: Partial<Record<ErrorCode, string>> = {
      RESOURCE_EXHAUSTION: TOO_DEEP,
      MULTIPLE_DOCS: 'A second YAML document starts here. Keep one machine in each file.',
    };
    const reason = `This is not YAML. ${fault.message.slice(0, 120)}. ${NEXT_STEPS[fault.code] ?? LINE_UP}`;
    throw new LineError(lineAt(fault.pos[0]), reasons[fault.code] ?? reason);
  }

  const anchors = new Map<string, Located>();
  const lineOf = (node: unknown, otherwise: number) => (isNode(node) && node.range ? lineAt(node.range[0]) : otherwise);
  function convert(node: unknown, line: number, depth: number): Located {
    if (depth > DEEPEST) throw new LineError(line, TOO_DEEP);
    if (isAlias(node)) {
      const target = anchors.get(node.source);
      if (target) return { line, value: target.value };
      throw new LineError(line, `No anchor ${shown(node.source)} ends above this alias. Define it first, with &.`);
    }
    const anchor = isNode(node) ? node.anchor : undefined;
    // While its contents are read an anchor has no value, so nothing can hold itself.
    if (anchor) anchors.delete(anchor);
    const located: Located = { line, value: isScalar(node) && typeof node.value === 'string' ? node.value : '' };
    if (isSeq(node)) located.value = node.items.map((item) => convert(item, lineOf(item, line), depth + 1));
    if (isMap(node)) {
      const entries = (located.value = new Map<string, Located>());
      for (const { key, value } of node.items) {
        const keyLine = lineOf(key, line);
        const name = convert(key, keyLine, depth + 1).value;
        if (typeof name !== 'string') throw new LineError(keyLine, 'This key is not a word. Write `key: value`.');
        if (entries.has(name))
          throw new LineError(keyLine, `${shown(name)} is given twice. Remove one, or start a new item with a dash.`);
        entries.set(name, convert(value, keyLine, depth + 1));
      }
    }
    if (anchor) anchors.set(anchor, located);
    return located;
  }
  return convert(document.contents, lineOf(document.contents, 1), 0);
}
