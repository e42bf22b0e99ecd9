/** Typed values from the elements of a libvirt domain. */
import { InputError } from '../../pci/problems';
import type { Element } from '../xml/parse';

export const DUMP_THE_DOMAIN = 'Run `virsh dumpxml NAME > domain.xml` and open that file.';

export const childrenNamed = (parent: Element | undefined, name: string): Element[] =>
  parent?.children.filter((child) => child.name === name) ?? [];

export const childAt = (parent: Element | undefined, ...path: string[]): Element | undefined =>
  path.reduce((element, name) => element?.children.find((child) => child.name === name), parent);

export function refusal({ name, line }: Element, fault: string, nextStep = 'Correct it and open the file again.') {
  return new InputError(`The <${name}> at line ${line} ${fault}. ${nextStep}`);
}

/** libvirt reads numbers as C does, so a leading zero means octal. */
export function numberIn(element: Element | undefined, attribute: string, largest: number): number | undefined {
  const text = element?.attributes[attribute]?.trim();
  if (!element || text === undefined) return undefined;
  const value = /^0[0-7]+$/.test(text) ? parseInt(text, 8) : /^(?:0x[\da-f]+|\d+)$/i.test(text) ? Number(text) : NaN;
  if (value <= largest) return value;
  throw refusal(element, `has ${attribute}="${text.slice(0, 40)}", which is not a number from 0 to ${largest}`);
}

export function bytesIn(element: Element, defaultUnit: string, amount = element.text): bigint {
  const unit = /^(?:b|bytes?|([kmgtpe])(ib|b)?)$/.exec((element.attributes.unit ?? defaultUnit).toLowerCase());
  if (!unit || !/^\d{1,20}$/.test(amount.trim()))
    throw refusal(element, 'is not a whole number with a unit such as KiB or GiB');
  const power = unit[1] ? 'kmgtpe'.indexOf(unit[1]) + 1 : 0;
  return BigInt(amount) * (unit[2] === 'b' ? 1000n : 1024n) ** BigInt(power);
}
