/** Widths of text in the page's typeface, without a DOM to measure in. They err on the wide side. */

function emsOf(character: string): number {
  if (" .,:;'|!ijlI".includes(character)) return 0.3;
  if ('ftr()[]/·'.includes(character)) return 0.41;
  if ('mwMW@%'.includes(character)) return 0.95;
  if (character > '~') return 1.05;
  return /[A-Z+<>=&#]/.test(character) ? 0.72 : /\d/.test(character) ? 0.64 : 0.6;
}

export function textWidth(text: string, fontSize: number): number {
  let ems = 0;
  for (const character of text) ems += emsOf(character);
  return Math.ceil(ems * fontSize);
}

export const monoWidth = (text: string, fontSize: number): number => Math.ceil(text.length * 0.61 * fontSize);

/** The text, cut with an ellipsis if it is wider than `room`. */
export function fitted(text: string, fontSize: number, room: number): string {
  if (textWidth(text, fontSize) <= room) return text;
  let kept = text.slice(0, 80);
  while (kept && textWidth(`${kept}…`, fontSize) > room) kept = kept.slice(0, -1);
  return `${kept.trimEnd()}…`;
}
