/** Compares two listings of one address. */
import { addressKey, shortAddress } from '../../pci/address';
import { ROM_INDEX } from '../../pci/machine';
import { prefixedHex } from '../../pci/numbers';
import { barsOf, barTitle } from '../../registers/bars';
import { busesOf, classOf, idsOf, isBridge, PCI_BRIDGE_CLASS } from '../../registers/identity';
import type { ListedFunction, Listing } from '../listing';
import { serialNumberOf } from '../serial-numbers';

const TREE_FORMAT = 'lspci -t';

const whole = (listed: ListedFunction) => ({ ...listed, ...listed.address, children: [] });

/** What shows that they are of different machines, or of different boots. A log may stop before a BAR's last move. */
export function whatDiffers(a: ListedFunction, b: ListedFunction, involvesLog: boolean): string | undefined {
  const differ = (read: (listed: ListedFunction) => unknown) => {
    const [first, second] = [read(a), read(b)];
    return first !== undefined && second !== undefined && first !== second;
  };
  const has = (what: string) => `${shortAddress(b.address)} has ${what}`;
  const id = (part: 'vendor' | 'device') => (listed: ListedFunction) => {
    const ids = idsOf(listed);
    return ids.vendor === 0xffff ? undefined : ids[part];
  };
  const idsDecide = id('device')(a) !== undefined && id('device')(b) !== undefined;
  if (differ(id('vendor')) || differ(id('device'))) return has('other ids');
  if (!idsDecide && differ(classOf)) return has('another class');
  if (!idsDecide && namesDiffer(a.facts.deviceName, b.facts.deviceName)) return has('another name');
  if (differ((listed) => busesOf(listed)?.secondary)) return has('other bus numbers');
  if (differ((listed) => serialNumberOf(whole(listed)))) return has('another serial number');
  // The kernel's address of a BAR is comparable only with the kernel's, since a host bridge may translate it.
  const registerBase = (listed: ListedFunction) =>
    listed.config.isKnown(0x10, 0x18) ? barsOf(whole(listed))[0]?.base : undefined;
  return !involvesLog && (movedBar(a, b) !== undefined || differ(registerBase))
    ? has('another BAR address')
    : undefined;
}

/** A tree without names can differ from another listing only in shape. It may be trimmed, so only a gap inside a bus counts. */
export function gapIn(tree: Listing, other: Listing): string | undefined {
  if (tree.format !== TREE_FORMAT || other.isLog || tree.warnings.length > 0) return undefined;
  const listed = new Map(tree.functions.map((each) => [addressKey(each.address), each]));
  if (!listed.has(0)) return undefined;
  const lastOnBus = new Map([...listed.keys()].sort((a, b) => a - b).map((key) => [Math.floor(key / 256), key]));
  const odd = other.functions.find((each) => {
    const key = addressKey(each.address);
    const inTree = listed.get(key);
    return inTree
      ? classOf(each) === PCI_BRIDGE_CLASS && !!busesOf(each)?.secondary && !isBridge(inTree)
      : key < (lastOnBus.get(Math.floor(key / 256)) ?? 0);
  });
  return odd && `the tree has no such function as ${shortAddress(odd.address)}`;
}

/** Some forms cut a name short, and some give it with its vendor. */
function namesDiffer(a: string | undefined, b: string | undefined): boolean {
  if (a === undefined || b === undefined) return false;
  const [first, second] = [a, b].map((name) => name.replace(/\.{3}$/, '')) as [string, string];
  return !first.includes(second) && !second.includes(first);
}

/** The index of a BAR that the kernel has at one address in `a`, and at another in `b`. */
function movedBar({ facts: a }: ListedFunction, { facts: b }: ListedFunction): number | undefined {
  const placed = ({ bars = [] }: typeof a) =>
    bars.filter(({ index, base, origin }) => index < ROM_INDEX && base && !origin);
  const [first, second] = [placed(a), placed(b)];
  if (!a.barsUnnumbered && !b.barsUnnumbered)
    return first.find((bar) => second.some(({ index, base }) => index === bar.index && base !== bar.base))?.index;
  // /proc/iomem and /proc/ioports each list one space, and a fragment may list only some BARs.
  const comparable = first.filter((bar) => second.some(({ kind }) => (kind === 'io') === (bar.kind === 'io')));
  return comparable.some((bar) => second.some(({ base }) => base === bar.base)) ? undefined : comparable[0]?.index;
}

/** What two views of one function disagree on. */
export function conflictBetween(a: ListedFunction, b: ListedFunction): string | undefined {
  const on = (what: string) => `${shortAddress(b.address)} ${what}`;
  // The ids are compared already, and those of a virtual function differ between text and bytes.
  const offset = a.config.firstDifference(b.config, 4);
  if (offset !== undefined) return on(`at ${prefixedHex(offset)}`);
  const moved = movedBar(a, b);
  if (moved !== undefined) return on(`on the address of ${barTitle(moved)}`);
  const areNumbered = !a.facts.barsUnnumbered && !b.facts.barsUnnumbered;
  const resized = a.facts.bars?.find(
    (bar) =>
      areNumbered &&
      bar.size &&
      !bar.origin &&
      b.facts.bars?.some(({ index, size, origin }) => index === bar.index && size && !origin && size !== bar.size),
  );
  if (resized) return on(`on the size of ${barTitle(resized.index)}`);
  const facts = [
    ['driver', 'driver'],
    ['iommuGroup', 'IOMMU group'],
    ['numaNode', 'NUMA node'],
  ] as const;
  const fact = facts.find(
    ([key]) => a.facts[key] !== undefined && b.facts[key] !== undefined && a.facts[key] !== b.facts[key],
  );
  return fact && on(`on its ${fact[1]}`);
}
