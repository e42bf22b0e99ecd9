import { distance } from 'fastest-levenshtein';

/** " Did you mean X?" for the name that is a slip or two from the word, or else nothing. */
export function suggestionFor(word: string, names: readonly string[]): string {
  const apart = (name: string) => distance(word.slice(0, 60).toLowerCase(), name.toLowerCase());
  const [nearest] = names.toSorted((a, b) => apart(a) - apart(b));
  return nearest !== undefined && apart(nearest) <= Math.min(2, word.length - 2) ? ` Did you mean ${nearest}?` : '';
}
