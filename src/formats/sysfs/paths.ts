/** What a path in sysfs or /proc stands for. */
import { parseAddress, type Address } from '../../pci/address';

/** File systems that forbid colons get dashes, underscores or a private-use character instead. */
const withColons = (segment: string) => segment.replace(/[-_\uf03a]|%3A/gi, ':');

export function addressIn(segment: string | undefined): Address | undefined {
  return segment && segment.length >= 12 && segment.length <= 20 ? parseAddress(withColons(segment)) : undefined;
}

/** A host bridge's folder, such as `pci0000:00`. */
export function rootBusIn(segment: string | undefined): Address | undefined {
  return segment?.startsWith('pci') ? addressIn(`${segment.slice(3)}:00.0`) : undefined;
}

/** /proc/bus/pci has `01/00.0`, or `0001:01/00.0`. */
export function procAddressIn(segments: readonly string[]): Address | undefined {
  const slot = segments.at(-1)!;
  return slot.length === 4 ? parseAddress(`${withColons(segments.at(-2) ?? '')}:${slot}`) : undefined;
}

const KERNEL_TREE =
  /(?:^|\/)(?:sys\/(?:devices|bus|class|kernel|firmware|fs|module|block|dev|power|hypervisor)(?:\/|$)|proc\/)/;
const PROC_TEXT = /(?:^|\/)proc\/(?:iomem|ioports|bus\/pci\/devices)$/;
const USEFUL_FOLDER =
  /(?:^|\/)(?:sys\/(?:devices(?!\/(?:system|virtual)\b)|bus$|bus\/pci(?:\/|$)|kernel$|kernel\/iommu_groups)|proc\/bus(?:$|\/pci))/;
/** Opening some of a function's files has effects, so a copy of one is known by its folder alone. */
const FUNCTION_FILE = /^[a-z0-9_]+$/;

/** A file that must not be opened just to see what it holds. */
export function isKernelFile(path: string): boolean {
  if (KERNEL_TREE.test(path)) return !PROC_TEXT.test(path);
  const segments = path.split('/');
  return FUNCTION_FILE.test(segments.pop()!) && segments.some((segment) => addressIn(segment) ?? rootBusIn(segment));
}

export function isWorthEntering(path: string): boolean {
  const [name, above] = path.split('/').reverse();
  if (addressIn(above)) return !!(addressIn(name) ?? rootBusIn(name));
  return !KERNEL_TREE.test(path) || USEFUL_FOLDER.test(path);
}

/** What comes before `sys` or `proc`: one archive can hold the trees of several machines. */
export function treeOfPath(path: string): string {
  return path.slice(0, Math.max(0, path.search(KERNEL_TREE))).replace(/^\.(?:\/|$)/, '');
}
