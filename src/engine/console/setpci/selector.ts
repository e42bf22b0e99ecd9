/** The -s and -d filters of setpci and lspci. */
import { addressKey, type Address } from '../../../pci/address';
import { counted, hex } from '../../../pci/numbers';
import { InputError } from '../../../pci/problems';
import { sortedByAddress, type FunctionNode } from '../../../pci/tree';
import { classCode } from '../../../registers/headers/common';
import { classOf, headerBlock } from '../../../registers/identity';
import { idsIn } from '../../../registers/virtual-functions';
import { quoted } from '../arguments';
import type { ConsoleContext } from '../command';
import type { SelectorOption } from './options';

export interface Selector {
  slot?: Partial<Address>;
  /** Vendor, device, class and programming interface, as four hex digits each, in which x is any. */
  ids?: (string | undefined)[];
}

const isAny = (text = '') => text === '' || text === '*';

/** As in setpci, a later selector of the same kind replaces only the parts that it names. */
export function withSelector(selector: Selector, { letter, text }: SelectorOption): Selector {
  if (letter === 's') return { ...selector, slot: { ...selector.slot, ...slotIn(text) } };
  const parts = text
    .toLowerCase()
    .split(':')
    .map((part, index) => (index === 2 ? part : part.replace(/^0x(?=.)/, '')));
  const shapes = [/^[0-9a-f]{1,4}$/, /^[0-9a-f]{1,4}$/, /^[0-9a-fx]{1,4}$/, /^[0-9a-f]{1,2}$/];
  if (parts.length < 2 || parts.some((part, index) => index > 3 || !(isAny(part) || shapes[index]!.test(part))))
    throw new InputError(
      `${quoted(text)} does not select by id. Write -d [VENDOR]:[DEVICE][:CLASS[:INTERFACE]], such as 8086: or ::0300.`,
    );
  return {
    ...selector,
    ids: shapes.map((_, index) => (isAny(parts[index]) ? selector.ids?.[index] : parts[index]!.padStart(4, '0'))),
  };
}

const HIGHEST = { domain: 0x7fffffff, bus: 0xff, device: 0x1f, function: 7 };

function slotIn(text: string): Partial<Address> {
  const refusal = (why: string) =>
    new InputError(`${quoted(text)} ${why}. Write -s [[DOMAIN:]BUS:][DEVICE][.FUNCTION] in hex, such as 01:00.0.`);
  const match = /^(?:(?:([^:.]*):)?([^:.]*):)?([^:.]*)(?:\.([^:.]*))?$/.exec(text);
  if (!match) throw refusal('is not an address');
  const slot: Partial<Address> = {};
  for (const [index, key] of (['domain', 'bus', 'device', 'function'] as const).entries()) {
    const part = match[index + 1] ?? '';
    if (isAny(part)) continue;
    if (!/^(?:0x)?[0-9a-f]+$/i.test(part)) throw refusal('is not an address');
    slot[key] = parseInt(part, 16);
    if (slot[key] > HIGHEST[key]) throw refusal(`has a ${key} number above ${hex(HIGHEST[key])}`);
  }
  return slot;
}

/** In address order. Without a domain, only those that the acting processor has. */
export function functionsMatching(context: ConsoleContext, { slot = {}, ids = [] }: Selector): FunctionNode[] {
  const { tree } = context.open;
  let undecided = 0;
  const hasIds = (node: FunctionNode) => {
    const { vendor, device } = idsIn(tree, node);
    const own = [vendor, device, classOf(node.fn), headerBlock(node.fn).read(classCode.programmingInterface)];
    const verdicts = ids.map((pattern, index) => {
      const id = own[index];
      return (
        pattern === undefined ||
        (id === undefined ? undefined : new RegExp(pattern.replaceAll('x', '.')).test(hex(id, 4)))
      );
    });
    if (verdicts.includes(undefined) && !verdicts.includes(false)) undecided++;
    return verdicts.every(Boolean);
  };
  const nodes = tree.nodes.filter(
    (node) =>
      (slot.domain !== undefined || node.root.bus.facts?.processor === context.settings.processor) &&
      Object.entries(slot).every(([key, value]) => node.address[key as keyof Address] === value) &&
      hasIds(node),
  );
  if (undecided > 0)
    context.note(
      `Left out ${counted(undecided, 'function')} whose ids the input does not give. Select with -s instead.`,
    );
  return sortedByAddress([...new Map(nodes.map((node) => [addressKey(node.address), node])).values()]);
}
