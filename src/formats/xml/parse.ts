/** Finds XML documents in text as people paste it, and parses them within limits. */
import type { XmlElement } from '@rgrove/parse-xml';
import { InputError } from '../../pci/problems';
import { CleanUp } from '../text/clean-up';

export const MAX_XML_DEPTH = 600;
export const MAX_XML_ELEMENTS = 500_000;
export const MAX_XML_LENGTH = 32 * 2 ** 20;

export interface XmlKind {
  /** The name of the root element. */
  root: string;
  /** What only this kind of document holds near its start. */
  sign: RegExp;
  /** The sentence that ends a refusal. */
  nextStep: string;
}

export interface Element {
  name: string;
  attributes: Readonly<Partial<Record<string, string>>>;
  children: Element[];
  /** Its own text, if it holds no elements. */
  text: string;
  line: number;
}

export interface ParsedXml {
  roots: Element[];
  /** The text before, between and after the documents. */
  rest: string;
}

/** Text without what a paste added, and for each of its lines the number that it had. */
interface BareText {
  text: string;
  numbers: number[];
}

export function holdsXml(sample: string, { root, sign }: XmlKind): boolean {
  return (sample.includes(`<${root}`) || sample.includes(`&lt;${root}`)) && sign.test(bare(sample, root).text);
}

/** Every document of this kind in the text. Entities are never expanded, and nothing that it refers to is loaded. */
export async function parseXmlDocuments(pasted: string, { root, nextStep }: XmlKind): Promise<ParsedXml> {
  if (pasted.length > MAX_XML_LENGTH) throw new InputError(`This XML is over 32 MiB, which is the limit. ${nextStep}`);
  const { parseXml, XmlError } = await import('@rgrove/parse-xml');
  const { text, numbers } = bare(pasted, root);
  let [row, rowStart] = [0, 0];
  let rowEnd = text.indexOf('\n');
  /** Offsets must come in rising order. */
  const lineAt = (offset: number) => {
    for (; rowEnd >= 0 && rowEnd < offset; rowEnd = text.indexOf('\n', rowStart))
      [row, rowStart] = [row + 1, rowEnd + 1];
    return numbers[row] ?? row + 1;
  };
  const refuse: Refuse = (fault, offset, detail) => {
    const place = `line ${lineAt(offset)}, column ${offset - rowStart + 1}`;
    return new InputError(`This XML ${fault} at ${place}${detail}. ${nextStep}`);
  };

  const roots: Element[] = [];
  let [rest, done] = ['', 0];
  for (const { start, end, isClosed } of documentsIn(text, root, refuse)) {
    const xml = text.slice(start, end).trimEnd();
    const convert = (element: XmlElement): Element => {
      const line = lineAt(start + element.start);
      const children = element.children
        .filter((node) => node.type === 'element')
        .map((node) => convert(node as XmlElement));
      const { name, attributes } = element;
      return { name, attributes, children, text: children.length > 0 ? '' : element.text, line };
    };
    try {
      roots.push(convert(parseXml(xml, { includeOffsets: true }).root!));
    } catch (error) {
      if (!(error instanceof XmlError)) throw error;
      // The parser counts code points.
      let offset = 0;
      for (let count = 0; count < error.pos; count++) offset += (xml.codePointAt(offset) ?? 0) > 0xffff ? 2 : 1;
      if (!isClosed && !xml.includes('\n', offset) && !xml.includes('>', offset))
        throw refuse('is cut off', start + xml.length, `, before </${root}>`);
      throw refuse('is damaged', start + offset, `: ${error.message.split(' (line ')[0]!.slice(0, 120)}`);
    }
    rest += text.slice(done, start);
    done = end;
  }
  if (roots.length === 0) throw refuse('is cut off', text.trimEnd().length, `, before a whole <${root}>`);
  return { roots, rest: rest + text.slice(done) };
}

const CLOSERS: Record<string, string> = { '<!--': '-->', '<![CDATA[': ']]>', '<?': '?>' };

type Refuse = (fault: string, offset: number, detail: string) => InputError;

/** Where each document lies. The parser recurses and keeps every node, so the limits are checked here, before it runs. */
function* documentsIn(text: string, root: string, refuse: Refuse) {
  const markup = /<!--|<!\[CDATA\[|<!ENTITY|<\?|<\/?[^\s<>/!?]+/g;
  let [start, depth, count] = [-1, 0, 0];
  for (let match = markup.exec(text); match; match = markup.exec(text)) {
    const { 0: token, index } = match;
    if (token === '<!ENTITY') throw refuse('declares an entity', index, ', and entities are never expanded');
    if (token in CLOSERS) {
      const end = text.indexOf(CLOSERS[token]!, markup.lastIndex);
      if (end < 0) break;
      markup.lastIndex = end;
    } else if (start < 0) {
      // Prose around a paste may name the root element too, but no other tag follows that at once.
      const isRoot = token === `<${root}` && /^[^<>]*(?:>\s*(?:<|&|$)|$)/.test(text.slice(index + 1, index + 1000));
      if (isRoot) [start, depth] = [index, 1];
    } else if (token === `</${root}`) {
      yield { start, end: text.indexOf('>', index) + 1 || text.length, isClosed: true };
      start = -1;
    } else if (token[1] === '/') depth--;
    else if (!isEmptyTag(text, index) && ++depth > MAX_XML_DEPTH)
      throw refuse('nests too deeply', index, `: the limit is ${MAX_XML_DEPTH} levels`);
    else if (++count > MAX_XML_ELEMENTS) throw refuse('has too many elements', index, ': the limit is 500,000');
  }
  if (start >= 0) yield { start, end: text.length, isClosed: false };
}

/** An attribute's value may hold "/>", but never "<". */
function isEmptyTag(text: string, start: number): boolean {
  let quote = '';
  for (let at = start + 1; at < text.length && text[at] !== '<'; at++) {
    const character = text[at]!;
    if (quote) quote = character === quote ? '' : quote;
    else if (character === '"' || character === "'") quote = character;
    else if (character === '>') return text[at - 1] === '/';
  }
  return false;
}

function bare(pasted: string, root: string): BareText {
  const raw = pasted.replace(/\r{0,2}\n|\r/g, '\n');
  const isPlainFile = new RegExp(`^\\s*<(?:\\?xml|!--|!DOCTYPE ${root}|${root})`).test(raw) && !raw.includes('=3D"');
  let lines = raw.split('\n');
  let numbers = lines.map((_, at) => at + 1);
  if (!isPlainFile) [lines, numbers] = cleaned(lines, raw.includes(`&lt;${root}`), raw.includes('=3D"'));
  return unwrapped(lines, numbers);
}

function cleaned(raw: string[], isEscaped: boolean, isQuotedPrintable: boolean): [string[], number[]] {
  const [lines, numbers]: [string[], number[]] = [[], []];
  const line = (text: string, number: number) => void (lines.push(text), numbers.push(number));
  const cleanUp = new CleanUp({ line, boundary: () => undefined }, '');
  if (isQuotedPrintable) cleanUp.push('Content-Transfer-Encoding: quoted-printable', 0);
  // Clean-up undoes one level of escapes, which must not be the document's own.
  raw.forEach((text, at) =>
    cleanUp.push(isEscaped ? text : text.replace(/&(?=(?:amp|lt|gt|quot|apos|#\w+);)/g, '&amp;'), at + 1),
  );
  cleanUp.end();
  return [lines, numbers];
}

/** A terminal breaks every long line at one column, even inside a name. */
function unwrapped(lines: string[], numbers: number[]): BareText {
  const width = lines.reduce((widest, line) => Math.max(widest, line.length), 0);
  const isBroken = (line: string | undefined) => line?.length === width && !line.endsWith('>');
  const unfinished = lines.filter((line) => line.lastIndexOf('<') > line.lastIndexOf('>'));
  const broken = unfinished.filter(isBroken).length;
  if (broken < 2 || broken < 0.7 * unfinished.length) return { text: lines.join('\n'), numbers };
  return {
    text: lines.map((line) => (isBroken(line) ? line : `${line}\n`)).join(''),
    numbers: numbers.filter((_, at) => !isBroken(lines[at - 1])),
  };
}
