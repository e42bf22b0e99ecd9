/** Gathers the attribute files and links of PCI functions, in whatever order a folder or an archive has them. */
import { addressKey, formatAddress, formatBus, type Address } from '../../pci/address';
import { EXTENDED_SIZE } from '../../pci/config-space';
import { LimitError, MAX_FUNCTIONS, tooManyFunctions } from '../../pci/limits';
import { InputError, type Warning } from '../../pci/problems';
import type { ListedBus, Listing } from '../listing';
import { peek, type Member } from '../source';
import { ATTRIBUTES, LINKS, listedFunction, type FunctionFiles } from './attributes';
import { addressIn, procAddressIn, rootBusIn, treeOfPath } from './paths';

interface Tree {
  functions: Map<number, FunctionFiles>;
  roots: Map<string, ListedBus>;
  /** Slot names, by an address without its function. */
  slots: Map<string, string>;
  hasSysfs: boolean;
}

/** A live attribute fails to read when the device cannot answer, which only leaves it unknown. */
async function bytesOf(member: Member): Promise<Uint8Array> {
  try {
    const content = await peek(member.chunks());
    await content.close();
    return content.head.length > EXTENDED_SIZE ? new Uint8Array() : content.head;
  } catch (error) {
    const isUnreadable =
      error instanceof InputError ? !(error instanceof LimitError) : (error as Error).name === 'NotReadableError';
    if (!isUnreadable) throw error;
    return new Uint8Array();
  }
}

const textOf = async (member: Member) =>
  new TextDecoder()
    .decode(await bytesOf(member))
    .replaceAll('\0', '')
    .trim();

export class SysfsCollector {
  private readonly trees = new Map<string, Tree>();
  private functionCount = 0;

  constructor(private readonly source: string) {}

  /** Whether the member is one that tells of PCI functions. No other is opened. */
  async take(member: Member): Promise<boolean> {
    const segments = member.name.split('/');
    const [name, folder, above] = [segments.at(-1)!, segments.at(-2), segments.at(-3)];
    const [owner, named, inProc] = [addressIn(folder), addressIn(name), procAddressIn(segments)];
    const isFile = member.target === undefined;
    if (owner && (LINKS.has(name) || (isFile && (name === 'config' || ATTRIBUTES.has(name))))) {
      const files = this.place(member, segments.slice(0, -1), owner);
      if (name === 'config') keepConfig(files, await bytesOf(member));
      // In a zip file a link is a file that holds its target.
      else files.texts.set(name, member.target ?? (await textOf(member)));
    } else if (named && above === 'drivers') this.filesOf(member, named).texts.set('driver', folder!);
    else if (named && folder === 'devices') {
      if (segments.at(-4) === 'iommu_groups') this.filesOf(member, named).texts.set('iommu_group', above!);
      else this.place(member, (member.target ?? (await textOf(member))).split('/'), named);
    } else if (isFile && name === 'address' && above === 'slots')
      this.treeOf(member).slots.set(await textOf(member), folder!);
    else if (isFile && inProc) keepConfig(this.filesOf(member, inProc), await bytesOf(member));
    else return false;
    return true;
  }

  listings(): Listing[] {
    return [...this.trees].flatMap(([path, { functions, roots, slots, hasSysfs }]) => {
      const warnings: Warning[] = [];
      const listed = [...functions.values()].flatMap((files) => listedFunction(files, warnings) ?? []);
      const keys = new Set(listed.map(({ address }) => addressKey(address)));
      for (const fn of listed) {
        if (fn.parent && !keys.has(addressKey(fn.parent))) delete fn.parent;
        const slot = slots.get(formatAddress(fn.address).slice(0, -2));
        if (slot !== undefined) fn.facts.slot = slot;
      }
      const source = this.trees.size > 1 && path ? `${this.source}/${path}` : this.source;
      const format = hasSysfs ? 'sysfs' : '/proc/bus/pci';
      return listed.length > 0 ? [{ source, format, functions: listed, buses: [...roots.values()], warnings }] : [];
    });
  }

  private treeOf({ name }: Member): Tree {
    const path = treeOfPath(name);
    if (!this.trees.has(path))
      this.trees.set(path, { functions: new Map(), roots: new Map(), slots: new Map(), hasSysfs: false });
    return this.trees.get(path)!;
  }

  private filesOf(member: Member, address: Address): FunctionFiles {
    const { functions } = this.treeOf(member);
    const key = addressKey(address);
    if (!functions.has(key)) {
      if (++this.functionCount > MAX_FUNCTIONS) throw tooManyFunctions();
      functions.set(key, { address, texts: new Map() });
    }
    return functions.get(key)!;
  }

  /** A function's folder lies in that of the bridge above it. */
  private place(member: Member, folder: readonly string[], address: Address): FunctionFiles {
    const [tree, files] = [this.treeOf(member), this.filesOf(member, address)];
    const [parent, root] = [addressIn(folder.at(-2)), rootBusIn(folder.at(-2))];
    tree.hasSysfs = true;
    if (parent?.domain === address.domain && parent.bus < address.bus) files.parent = parent;
    if (root)
      tree.roots.set(formatBus(root.domain, root.bus), { domain: root.domain, bus: root.bus, isRoot: true, facts: {} });
    return files;
  }
}

function keepConfig(files: FunctionFiles, bytes: Uint8Array): void {
  if (bytes.length > (files.config?.length ?? 0)) files.config = bytes;
}
