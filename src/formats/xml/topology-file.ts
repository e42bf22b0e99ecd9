/** What hwloc's and NCCL's files share: a tree of elements, some of which are functions. */
import { addressKey, parseAddress } from '../../pci/address';
import { ConfigSpace } from '../../pci/config-space';
import { MAX_FUNCTIONS, tooManyFunctions } from '../../pci/limits';
import { counted } from '../../pci/numbers';
import { InputError } from '../../pci/problems';
import { WritableBlock } from '../../registers/block';
import { classCode } from '../../registers/headers/common';
import { subsystemIds } from '../../registers/headers/type0';
import { isBridge } from '../../registers/identity';
import type { DocumentFormat } from '../document-format';
import type { ListedFunction, Listing } from '../listing';
import { holdsXml, parseXmlDocuments, type Element, type XmlKind } from './parse';

export interface TopologyKind extends XmlKind {
  format: string;
  read(root: Element, into: TopologyListing): void;
}

export class TopologyListing {
  private readonly keys = new Set<number>();
  private readonly faults = new Map<string, { count: number; line: number }>();

  constructor(readonly listing: Listing) {}

  /** Lists the element as a function, unless its address is unusable. */
  add(element: Element, addressText: string, parent: ListedFunction | undefined): ListedFunction | undefined {
    const address = parseAddress(addressText.trim());
    if (!address) return this.fault(element, 'left out for an unreadable PCI address');
    if (this.keys.has(addressKey(address))) return this.fault(element, 'left out for repeating a PCI address');
    if (this.keys.add(addressKey(address)).size > MAX_FUNCTIONS) throw tooManyFunctions();
    const listed = { address, config: ConfigSpace.unknown(), facts: {}, parent: parent?.address };
    this.listing.functions.push(listed);
    return listed;
  }

  /** Faults of one kind become one warning. */
  fault({ line }: Pick<Element, 'line'>, what: string): undefined {
    const first = this.faults.get(what);
    this.faults.set(what, { count: (first?.count ?? 0) + 1, line: first?.line ?? line });
  }

  finish(): Listing {
    for (const [what, { count, line }] of this.faults)
      this.listing.warnings.push({
        message: `${counted(count, 'element')} of ${this.listing.source} ${count === 1 ? 'is' : 'are'} ${what}.`,
        line,
      });
    return this.listing;
  }
}

export function learnClass({ config }: ListedFunction, classId: number): void {
  const header = new WritableBlock(config);
  header.learn(classCode.base, classId >> 8);
  header.learn(classCode.subclass, classId & 0xff);
}

/** A bridge keeps these in a capability, whose place the file does not give. */
export function learnSubsystem(listed: ListedFunction, vendor: number, device: number): void {
  if (isBridge(listed)) return;
  const header = new WritableBlock(listed.config);
  header.learn(subsystemIds.vendor, vendor);
  header.learn(subsystemIds.device, device);
}

export function topologyFormat(kind: TopologyKind): DocumentFormat {
  return {
    detect: (sample) => holdsXml(sample, kind),
    async read(text, { source }) {
      const { roots, rest } = await parseXmlDocuments(text, kind);
      const listings = roots
        .map((root) => {
          const into = new TopologyListing({
            source,
            format: kind.format,
            line: root.line,
            functions: [],
            warnings: [],
          });
          kind.read(root, into);
          return into.finish();
        })
        .filter(({ functions }) => functions.length > 0);
      if (!listings[0]) throw new InputError(`This ${kind.format} lists no PCI devices. ${kind.nextStep}`);
      return { listings, rest };
    },
  };
}
