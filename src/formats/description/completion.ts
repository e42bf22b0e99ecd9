/** What may come next. Text that is being typed seldom parses, so this goes by indentation and braces. */
import { DESCRIBED_PARTS, describedPart, SECTIONS, type Keys, type SectionName } from './vocabulary';

export interface Completion {
  label: string;
  about?: string;
  /** What is typed for it. */
  text: string;
}

const SECTION_UNDER = new Map(
  Object.entries<Keys[string]>(SECTIONS.machine).map(([name, { section }]) => [name, section]),
);

const columnOf = (line: string) => /^[ -]*/.exec(line)![0].length;
const isBlank = (line: string) => /^\s*(?:#|$)/.test(line);
const startsItem = (line: string) => /^ *-/.test(line);
const pairsIn = (pieces: string[]) =>
  new Map(
    pieces.flatMap((piece) => {
      const [, key, value] = /^[ -]*([\w-]+):\s*["']?([\w-]*)/.exec(piece) ?? [];
      return key ? [[key, value!] as const] : [];
    }),
  );

/** The key above the mapping that the cursor is in, and that mapping's other pairs. */
function blockAround(above: string[], line: string, below: string[]) {
  const column = columnOf(line);
  const siblings: string[] = [];
  let hasStarted = startsItem(line);
  let parent: string | undefined;
  for (const each of above.toReversed().filter((other) => !isBlank(other))) {
    if (columnOf(each) < column) {
      [parent] = pairsIn([each]).keys();
      break;
    }
    if (columnOf(each) > column || hasStarted) continue;
    siblings.push(each);
    hasStarted = startsItem(each);
  }
  for (const each of below.filter((other) => !isBlank(other) && columnOf(other) <= column)) {
    if (columnOf(each) < column || startsItem(each)) break;
    siblings.push(each);
  }
  return { parent, given: pairsIn(siblings) };
}

/** `from` is where the word that they replace starts. */
export function completionsAt(text: string, offset: number): { from: number; options: Completion[] } {
  const above = text.slice(0, offset).split('\n');
  const [rest, ...below] = text.slice(offset).split('\n');
  const line = above.pop()!.slice(-500);
  const from = offset - /(?:\w[\w-]*)?$/.exec(line)![0].length;
  if (line.includes('#')) return { from, options: [] };

  let { parent, given } = blockAround(above, line, below);
  let piece = line;
  const brace = line.lastIndexOf('{');
  const isFlow = brace > line.lastIndexOf('}');
  if (isFlow) {
    const pieces = line.slice(brace + 1).split(',');
    piece = pieces.pop()!;
    given = pairsIn([...pieces, ...rest!.split('}')[0]!.split(',').slice(1)]);
    parent =
      [...line.slice(0, brace).matchAll(/(\w+):\s*[[{]?/g)].findLast(([, key]) => SECTION_UNDER.get(key!))?.[1] ??
      parent;
  }
  const section: SectionName | undefined = parent === undefined ? 'machine' : SECTION_UNDER.get(parent);
  if (!section) return { from, options: [] };
  const keys: Keys = { ...SECTIONS[section], ...(section === 'device' && describedPart(given.get('part'))?.options) };

  const [key] = pairsIn([piece]).keys();
  const parts = (prefix: string) =>
    DESCRIBED_PARTS.map(({ name, title }) => ({ label: name, about: title, text: prefix + name }));
  if (key === 'part') return { from, options: parts('') };
  if (key !== undefined) {
    const values = keys[key]?.values ?? keys[key]?.examples ?? [];
    return { from, options: values.map((label) => ({ label, text: label })) };
  }
  const indent = ' '.repeat(columnOf(line) + 2);
  const options = Object.entries(keys)
    .filter(([name]) => !given.has(name))
    .map(([label, { about, section: inner, isList }]) => ({
      label,
      about,
      text: inner && !isFlow ? `${label}:\n${indent}${isList ? '- ' : ''}` : `${label}: `,
    }));
  return { from, options: section === 'device' && !given.has('part') ? [...options, ...parts('part: ')] : options };
}
