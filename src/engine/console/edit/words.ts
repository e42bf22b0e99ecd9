/** The kinds of word that the edit commands take. */
import { PARTS } from '../../../emulator/catalogue';
import type { PartSpec } from '../../../pci/host';
import { InputError } from '../../../pci/problems';
import type { FunctionNode } from '../../../pci/tree';
import { isBridge } from '../../../registers/identity';
import { virtualFunctionsIn } from '../../../registers/virtual-functions';
import { titleOf, wordFor, type Holder } from '../../edits/slots';
import type { Slot } from '../../edits/structure';
import type { OpenMachine } from '../../open-machine';
import { addressWords, functionNamed, quoted } from '../arguments';
import type { ConsoleContext } from '../command';
import { noMore } from '../platform/words';

export type Viewpoint = Pick<ConsoleContext, 'open' | 'settings'>;

/** By its address or its QEMU id. */
export function deviceNamed(view: Viewpoint, word: string | undefined): FunctionNode {
  const byId = word === undefined ? undefined : view.open.tree.nodes.find(({ fn }) => fn.facts.part?.id === word);
  if (!byId && word !== undefined && !word.includes(':'))
    throw new InputError(
      `No device has the id ${quoted(word)}. Give an id from the machine, or an address such as 01:00.0.`,
    );
  const node = byId ?? functionNamed(view, word);
  const physical = virtualFunctionsIn(view.open.tree).get(node)?.physical;
  if (physical)
    throw new InputError(
      `${titleOf(node)} is a virtual function. Edit ${wordFor(physical)}, or change their number with \`set-vfs\`.`,
    );
  return node;
}

/** A bridge, or a root bus: `0000:00`, `00`, `pcie.0` or an expander's id. */
export function holderNamed(view: Viewpoint, word: string | undefined): Holder {
  if (word === undefined)
    throw new InputError('Say where: a port or bridge such as 00:1c.0, or a root bus such as 0000:00.');
  const { roots, nodes } = view.open.tree;
  const root = /^pcie?\.0$/.test(word)
    ? roots[0]
    : roots.find(({ id, bus }) => [word, `0000:${word}`].includes(id) || bus.facts?.part?.id === word);
  return root && !nodes.some(({ fn }) => fn.facts.part?.id === word) ? root : deviceNamed(view, word);
}

export function keyAndValue(word: string): [string, string] {
  const [, key, value] = /^([\w.-]+)=(.+)$/s.exec(word) ?? [];
  if (key === undefined || value === undefined)
    throw new InputError(`${quoted(word)} is not an option. Write it as NAME=VALUE.`);
  return [key, value];
}

function slotIn(addr: string | undefined): Slot | undefined {
  if (addr === undefined) return undefined;
  const [, device, number = '0'] = /^(?:0x)?0*([01]?[0-9a-f])(?:\.(?:0x)?([0-7]))?$/i.exec(addr) ?? [];
  if (device === undefined)
    throw new InputError(
      `${quoted(addr)} is not a slot. Give a device from 0 to 1f in hex, and perhaps a function: addr=3.1.`,
    );
  return { device: parseInt(device, 16), function: Number(number) };
}

/** `[to PLACE] [addr=N]`. */
export function destinationIn(words: string[]): { place?: string; slot?: Slot } {
  const rest = words[0] === 'to' || words[0] === 'at' ? words.slice(1) : words;
  const addr = rest.find((word) => word.startsWith('addr='));
  const [place, ...more] = rest.filter((word) => word !== addr);
  noMore(more);
  return { place, slot: slotIn(addr?.slice('addr='.length)) };
}

/** `MODEL[,OPTIONS] [at PLACE]`, where QEMU's `bus=` may stand for the place. */
export function partIn([word, ...rest]: string[]): { spec: PartSpec; place?: string; slot?: Slot } {
  if (word === undefined) throw new InputError('Name a part, such as e1000. Type parts for the list.');
  const [model, ...pairs] = word.replace(/^driver=/, '').split(',');
  const given: Record<string, string> = Object.fromEntries(pairs.map(keyAndValue));
  const { id, bus, addr, ...options } = given;
  const { place, slot } = destinationIn(rest);
  if ((place !== undefined && bus !== undefined) || (slot && addr !== undefined))
    throw new InputError('The place is given twice. Keep either the option or the words after the part.');
  return {
    spec: { model: model!, ...(id !== undefined && { id }), options },
    place: place ?? bus,
    slot: slot ?? slotIn(addr),
  };
}

export function wholeNumber(word: string | undefined, highest: number, what: string): number {
  if (word !== undefined && /^(?:\d{1,9}|0x[0-9a-f]{1,8})$/i.test(word) && Number(word) <= highest) return Number(word);
  throw new InputError(`Give ${what} as a number from 0 to ${highest}.`);
}

const idsOf = (nodes: FunctionNode[]) => nodes.flatMap(({ fn }) => fn.facts.part?.id ?? []);

export const completeDevice = (words: string[], open: OpenMachine): string[] =>
  words.length > 1 ? [] : [...addressWords(open), ...idsOf(open.tree.nodes)];

function placeWords({ tree }: OpenMachine): string[] {
  const bridges = tree.nodes.filter(({ fn }) => isBridge(fn));
  return [...[...tree.roots, ...bridges].map(wordFor), ...idsOf(bridges)];
}

export const completePart = (words: string[], open: OpenMachine): string[] =>
  words.length <= 1 ? PARTS.map(({ model }) => model) : words.length === 2 ? ['at'] : placeWords(open);

export const completeMove = (words: string[], open: OpenMachine): string[] =>
  words.length <= 1 ? completeDevice(words, open) : words.length === 2 ? ['to'] : placeWords(open);
