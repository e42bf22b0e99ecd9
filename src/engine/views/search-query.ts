/** What a search asks for: words, and at most one test of a field's value. */

export interface ValueTest {
  /** `text` is the value as it is shown. */
  passes(value: bigint, text: string): boolean;
  /** It asks whether something is turned on, which a control bit answers and a capability bit does not. */
  isAboutSetting: boolean;
}

export interface Query {
  words: string[];
  test?: ValueTest;
}

/** These let a question be typed as it would be asked. */
const IDLE_WORDS = new Set('which what where who has have with is are the a an that do does turned'.split(' '));
const ON_WORDS = new Set(['on', 'enabled', 'set']);
const OFF_WORDS = new Set(['off', 'disabled', 'clear']);

const isNonZero = (wanted: boolean, isAboutSetting: boolean): ValueTest => ({
  passes: (value) => (value !== 0n) === wanted,
  isAboutSetting,
});

/** The first number in a text: 16 in "x16", 2.5 in "2.5 GT/s". */
const numberIn = (text: string) => Number(/0x[0-9a-f]+|\d+(?:\.\d+)?/.exec(text)?.[0]);
const squeezed = (text: string) => text.toLowerCase().replace(/\s/g, '');

function comparison(operator: string, wanted: string): ValueTest {
  const number = numberIn(wanted);
  const isNumber = /^x?\d/.test(wanted);
  const equals = (text: string) => (isNumber ? numberIn(text) === number : squeezed(text).includes(wanted));
  const tests: Record<string, (text: string) => boolean> = {
    '=': equals,
    '!=': (text) => !equals(text),
    '<': (text) => numberIn(text) < number,
    '<=': (text) => numberIn(text) <= number,
    '>': (text) => numberIn(text) > number,
    '>=': (text) => numberIn(text) >= number,
  };
  return { passes: (_, text) => tests[operator]!(text), isAboutSetting: false };
}

export function parseQuery(text: string): Query {
  const query: Query = { words: [] };
  const tokens = text
    .toLowerCase()
    .replace(/\?\s*$/, '')
    .replace(/\s*(!=|[<>]=?|=)\s*/g, '$1')
    .split(/\s+/)
    .filter(Boolean);
  for (const token of tokens) {
    const compared = /^(.+?)(!=|[<>]=?|=)(.+)$/.exec(token);
    const signed = /^(.*\w)([+-])$/.exec(token);
    const word = compared?.[1] ?? signed?.[1] ?? token;
    if (compared) query.test = comparison(compared[2]!, compared[3]!);
    else if (signed) query.test = isNonZero(signed[2] === '+', false);
    else if (tokens.length > 1 && (ON_WORDS.has(word) || OFF_WORDS.has(word))) {
      query.test = isNonZero(ON_WORDS.has(word), true);
      continue;
    } else if (tokens.length > 1 && IDLE_WORDS.has(word)) continue;
    query.words.push(word.replace(/^0x|^\[|\]$|(?<=[a-z]{4}):$/g, ''));
  }
  return query;
}

/** "ports" finds a port too. */
export const holdsWord = (text: string, word: string): boolean =>
  text.includes(word) || (word.length > 3 && word.endsWith('s') && text.includes(word.slice(0, -1)));
