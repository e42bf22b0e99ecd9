import { InputError } from '../../../pci/problems';
import { quoted } from '../arguments';

export interface SelectorOption {
  kind: 'selector';
  letter: 's' | 'd';
  text: string;
}

export type Item = SelectorOption | { kind: 'flag'; letter: string } | { kind: 'word'; text: string };

/** Takes `-vDs1:0` apart. Order is kept, since each of setpci's selectors governs the operations after it. */
export function optionsIn(words: readonly string[], command: string, flags: string): Item[] {
  const items: Item[] = [];
  const rest = words.toReversed();
  for (let word = rest.pop(); word !== undefined; word = rest.pop()) {
    if (!word.startsWith('-')) {
      items.push({ kind: 'word', text: word });
      continue;
    }
    const [, letters = '', selector, attached] = /^-([^sd]*)(?:([sd])(.*))?$/s.exec(word)!;
    if (word === '-' || letters.split('').some((letter) => !flags.includes(letter)))
      throw new InputError(
        `${command} has no option ${quoted(word)} here. Type help ${command} for those that it has.`,
      );
    for (const letter of letters) items.push({ kind: 'flag', letter });
    if (selector !== 's' && selector !== 'd') continue;
    const text = attached || rest.pop();
    if (text === undefined)
      throw new InputError(
        `Give ${selector === 's' ? 'an address after -s, such as 01:00.0' : 'ids after -d, such as 8086:10d3'}.`,
      );
    items.push({ kind: 'selector', letter: selector, text });
  }
  return items;
}
