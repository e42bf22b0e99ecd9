/** The kinds of word that several commands take. */
import { addressKey, parseAddress, shortAddress } from '../../pci/address';
import { InputError } from '../../pci/problems';
import { sortedByAddress, type FunctionNode } from '../../pci/tree';
import type { OpenMachine } from '../open-machine';
import type { ConsoleContext } from './command';

type Viewpoint = Pick<ConsoleContext, 'open' | 'settings'>;

/** Keeps a message short, whatever was typed. */
export function quoted(word: string): string {
  return `“${word.length > 60 ? `${word.slice(0, 60)}…` : word}”`;
}

/** The first domain of the processor that the console acts as. */
export function defaultDomain({ open, settings }: Viewpoint): number {
  const own = open.machine.roots.filter(({ facts }) => facts?.processor === settings.processor);
  return own.length > 0 ? Math.min(...own.map(({ domain }) => domain)) : 0;
}

/** The function at an address, which may leave out its domain. */
export function functionNamed(context: Viewpoint, word: string | undefined): FunctionNode {
  if (word === undefined) throw new InputError('Give a function’s address, such as 01:00.0.');
  const address = parseAddress(word);
  if (!address)
    throw new InputError(`${quoted(word)} is not a function’s address. Write it as 01:00.0 or 0000:01:00.0.`);
  if (word.split(':').length === 2) address.domain = defaultDomain(context);
  const node = context.open.tree.nodes.find((each) => addressKey(each.address) === addressKey(address));
  if (!node) throw new InputError(`There is no function at ${shortAddress(address)}. Type lspci for the list.`);
  return node;
}

/** `what` names the number in a refusal: "the address". */
export function hexNumber(word: string | undefined, what: string): bigint {
  if (word === undefined) throw new InputError(`Give ${what}, in hex.`);
  const digits = word.replace(/^0x/i, '').replaceAll('_', '');
  if (!/^[0-9a-f]+$/i.test(digits)) throw new InputError(`${quoted(word)} is not a hex number. Give ${what} in hex.`);
  const value = digits.length > 64 ? undefined : BigInt(`0x${digits}`);
  if (value === undefined || value >> 64n)
    throw new InputError(`${quoted(word)} is wider than 64 bits. Check ${what}.`);
  return value;
}

/** Every function's address, for completion. */
export function addressWords(open: OpenMachine): string[] {
  return sortedByAddress(open.tree.nodes).map(({ address }) => shortAddress(address));
}
