/** The kinds of word that the platform commands take. */
import { InputError } from '../../../pci/problems';
import { hexNumber, quoted } from '../arguments';

export function oneOf<Word extends string>(word: string | undefined, choices: readonly Word[]): Word {
  const found = choices.find((choice) => choice === word?.toLowerCase());
  if (found) return found;
  throw new InputError(
    `${word === undefined ? 'A word is missing' : `${quoted(word)} does not belong here`}. Give one of: ${choices.join(', ')}.`,
  );
}

export const isOn = (word: string | undefined): boolean => oneOf(word, ['on', 'off']) === 'on';

export function noMore(words: string[]): void {
  if (words.length > 0) throw new InputError(`${quoted(words.join(' '))} is more than this takes. Leave it out.`);
}

/** An item's number in a list that `platform` shows. */
export function indexIn(list: readonly unknown[], word: string | undefined, what: string): number {
  if (word !== undefined && /^\d{1,6}$/.test(word) && Number(word) < list.length) return Number(word);
  const lack = word === undefined ? `Give the ${what}’s number` : `There is no ${what} ${quoted(word)}`;
  throw new InputError(`${lack}. Type platform to see them, numbered from 0.`);
}

export function hexUpTo(word: string | undefined, highest: number, what: string): number {
  const value = hexNumber(word, what);
  if (value > highest)
    throw new InputError(`${quoted(word!)} is too large: ${what} is at most ${highest.toString(16)}.`);
  return Number(value);
}

/** Decimal with a unit (256M, 1.5GiB), or hex without one. */
export function byteCount(word: string | undefined): bigint {
  if (word === undefined) throw new InputError('Give a size, such as 256M, 16G or 0x10000.');
  const [, whole, fraction = '', unit] = /^(\d{1,20})(?:\.(\d{1,9}))?([KMGT])(?:i?B)?$/i.exec(word) ?? [];
  if (!unit && !/^(?:0x)?[0-9a-f_]+$/i.test(word))
    throw new InputError(`${quoted(word)} is not a size. Write it as 256M, 16G or 0x10000.`);
  const size = unit
    ? (BigInt(whole! + fraction) << BigInt(10 * ('KMGT'.indexOf(unit.toUpperCase()) + 1))) /
      10n ** BigInt(fraction.length)
    : hexNumber(word, 'the size');
  if (size === 0n) throw new InputError('A size cannot be zero. Remove the range instead.');
  return size;
}

export function busRange(word: string | undefined): { firstBus: number; lastBus: number } {
  const ends = word?.split(/[-–]/) ?? [];
  if (ends.length !== 2) throw new InputError('Give the first and last bus in hex, such as 00-ff.');
  const [firstBus, lastBus] = ends.map((end) => hexUpTo(end, 0xff, 'a bus number')) as [number, number];
  if (firstBus > lastBus) throw new InputError('The first bus comes after the last. Give the lower one first.');
  return { firstBus, lastBus };
}
