/** Everything that the inspector shows of one function or root bus. */
import { devicePathOf } from '../../firmware/access/device-path';
import { formatAddress } from '../../pci/address';
import type { LogLine } from '../../pci/host';
import type { Link } from '../../pci/machine';
import { counted, hex } from '../../pci/numbers';
import { ancestorsOf, descendantsOf, siblingsOf, type FunctionNode, type RootNode } from '../../pci/tree';
import { decodeSection, sectionsOf, type DecodedRegister } from '../../registers/decode';
import { capabilitiesOf, portTypeOf } from '../../registers/function-capabilities';
import { headerDefinition } from '../../registers/headers';
import { classCode, revisionId } from '../../registers/headers/common';
import { classOf, headerBlock, headerTypeOf } from '../../registers/identity';
import { formatLink, generationOf } from '../../registers/link';
import { PORT_TYPE_NAMES } from '../../registers/standard/express';
import { virtualFunctionsIn } from '../../registers/virtual-functions';
import type { Category } from '../categories';
import type { FieldDifference } from '../compare/fields';
import { changedBitsOf, differenceAt, REMOVED } from '../changes';
import { damageIn } from '../damage';
import { iommuGroupsOf, iommuMembersOf } from '../iommu-groups';
import { linkAt } from '../link-ends';
import { loggedOutcomesOf } from '../logged-outcomes';
import { namesOf, referenceTo, referenceToRoot, type Reference } from '../naming';
import type { OpenMachine } from '../open-machine';
import { apertureRowsOf, rangeRowsOf, type RangeRow } from './range-rows';

export interface InspectedSection {
  name: string;
  short: string;
  offset: number;
  size: number;
  explanation: string[];
  registers: DecodedRegister[];
}

export interface Inspection {
  id: string;
  address: string;
  title: string;
  subtitle: string;
  category: Category | 'root';
  path: Reference[];
  facts: [label: string, value: string][];
  warnings: string[];
  link?: {
    label: string;
    bandwidth?: string;
    note?: string;
    isNarrow: boolean;
    ends: (Reference & { most: string })[];
  };
  ranges: RangeRow[];
  related: { title: string; functions: Reference[] }[];
  /** The header, then the capabilities in chain order. */
  sections: InspectedSection[];
  bytes: Uint8Array;
  known: Uint8Array;
  /** The bits of each byte that differ from the input's; empty if none do. */
  changed: Uint8Array;
  /** From the machine that it is compared with. */
  differences?: FieldDifference[];
  /** What the input leaves out, which a fuller dump would add. */
  lack?: string;
  productData: string[];
  log: LogLine[];
  unreadLines: string[];
}

export function inspect(open: OpenMachine, id: string): Inspection | undefined {
  const node = open.tree.byId.get(id);
  const root = open.tree.roots.find((each) => each.id === id);
  return node ? inspectFunction(open, node) : root && inspectRoot(open, root);
}

/** A function that only the machine compared with has. Its neighbours are that machine's, so they are left out. */
export function inspectRemoved(earlier: OpenMachine, id: string): Inspection | undefined {
  const inspection = inspect(earlier, id.slice(REMOVED.length));
  const warnings = [`It was removed. This is how ${earlier.title} has it.`];
  return (
    inspection && {
      ...inspection,
      id,
      warnings,
      path: [],
      related: [],
      link: undefined,
      ranges: inspection.ranges.map((row) => ({ ...row, target: undefined })),
    }
  );
}

function inspectFunction(open: OpenMachine, node: FunctionNode): Inspection {
  const { fn } = node;
  const names = namesOf(open, node);
  return {
    id: node.id,
    address: formatAddress(node.address),
    title: names.short,
    subtitle: [names.vendor, names.device].filter(Boolean).join(' '),
    category: names.category,
    path: [referenceToRoot(node.root), ...ancestorsOf(node).map((above) => referenceTo(open, above))],
    facts: factsOf(open, node),
    warnings: [
      ...damageIn(open)
        .filter(({ functionId }) => functionId === node.id)
        .map(({ message }) => message),
      ...loggedOutcomesOf(fn.facts),
    ],
    log: fn.facts.log ?? [],
    link: linkSummary(open, node),
    ranges: rangeRowsOf(node),
    related: relatedTo(open, node),
    sections: sectionsOf(fn).map((section) => {
      const { name, short, offset, size } = section;
      return { name, short, offset, size, explanation: section.explanation(), registers: decodeSection(fn, section) };
    }),
    bytes: fn.config.bytes.slice(),
    known: fn.config.knownMask(),
    changed: changedBitsOf(open, node),
    differences: differenceAt(open, node)?.fields,
    lack: lackOf(node),
    productData: fn.facts.vitalProductData ?? [],
    unreadLines: fn.facts.unreadLines ?? [],
  };
}

function inspectRoot(open: OpenMachine, root: RootNode): Inspection {
  const { address, name } = referenceToRoot(root);
  const { facts = {} } = root.bus;
  const { system } = open.machine;
  return {
    id: root.id,
    address,
    title: `${name} ${address}`,
    subtitle: root.bus.detached
      ? 'The input does not say which bridge leads to this bus.'
      : 'A root bus, and the host bridge that leads to it.',
    category: 'root',
    path: [],
    facts: statedOnly([
      ['Holds', counted(descendantsOf(root).length, 'function')],
      ['Buses', facts.lastBus === undefined ? undefined : `${hex(root.bus.bus, 2)}–${hex(facts.lastBus, 2)}`],
      ['NUMA node', facts.numaNode],
      ['Kernel', system?.kernelRelease],
      ['pci=', system?.pciOptions?.join(',')],
    ]),
    warnings: [],
    log: facts.log ?? [],
    ranges: apertureRowsOf(open, root),
    related: [{ title: 'On this bus', functions: root.children.map((node) => referenceTo(open, node)) }],
    sections: [],
    bytes: new Uint8Array(),
    known: new Uint8Array(),
    changed: new Uint8Array(),
    productData: [],
    unreadLines: [],
  };
}

function factsOf(open: OpenMachine, node: FunctionNode): Inspection['facts'] {
  const { fn } = node;
  const { facts } = fn;
  const [header, names, classId] = [headerBlock(fn), namesOf(open, node), classOf(fn)];
  const [revision, programmingInterface] = [header.read(revisionId.value), header.read(classCode.programmingInterface)];
  const table = headerDefinition(headerTypeOf(fn)).subsystemIds;
  const [subVendor, subDevice] = table ? [header.read(table.vendor), header.read(table.device)] : [];
  const subsystemIds = subVendor && subDevice !== undefined ? `[${hex(subVendor, 4)}:${hex(subDevice, 4)}]` : '';
  const classDigits =
    classId === undefined
      ? ''
      : `[${hex(classId, 4)}${programmingInterface === undefined ? '' : hex(programmingInterface, 2)}]`;
  const group = iommuGroupsOf(open).get(node);
  const words = (...parts: (string | false | undefined)[]) => parts.filter(Boolean).join(' ');
  return statedOnly([
    [
      'IDs',
      words(
        names.ids,
        revision !== undefined && `rev ${hex(revision, 2)}`,
        facts.idsFromNames &&
          !fn.config.isKnown(0, 4) &&
          (fn.config.isKnown(2, 4) ? '(vendor from its name)' : '(from its name)'),
      ),
    ],
    ['Class', words(names.className, classDigits)],
    ['Named in input', facts.deviceName === names.device ? undefined : facts.deviceName],
    [
      'Subsystem',
      words(facts.subsystemName ?? (subVendor ? open.names.vendorName(subVendor) : undefined), subsystemIds),
    ],
    ['Role', PORT_TYPE_NAMES[portTypeOf(fn) ?? -1]],
    ['Label', facts.label],
    ['Slot', facts.slot],
    ['Driver', facts.driver],
    ['Modules', facts.modules === facts.driver ? undefined : facts.modules],
    ['NUMA node', facts.numaNode],
    ['IOMMU group', group?.isPredicted ? `${group.number} (predicted from ACS; the kernel may differ)` : group?.number],
    ['IRQ', facts.irq],
    ['UEFI path', devicePathOf(node, open.tree)],
    ['Device tree', facts.deviceTreeNode],
  ]);
}

function statedOnly(all: [string, string | number | undefined][]): Inspection['facts'] {
  return all.flatMap(([label, value]) => (value === undefined || value === '' ? [] : [[label, `${value}`]]));
}

function linkSummary(open: OpenMachine, node: FunctionNode): Inspection['link'] {
  const link = linkAt(node);
  if (!link) return undefined;
  const end = (at: FunctionNode | undefined, own: Link | undefined) =>
    at && own?.maxWidth ? [{ ...referenceTo(open, at), most: formatLink(own.maxSpeed, own.maxWidth) }] : [];
  const { speed, width } = link.couldBe;
  const notes = [
    width && `Narrower than the x${width} that both ends support.`,
    speed && `Slower than the Gen${generationOf(speed)} that both ends support; idle devices do that to save power.`,
  ];
  return {
    label: link.label || (link.portLink?.width === 0 ? 'Down' : 'State unknown'),
    bandwidth: link.bandwidth === undefined ? undefined : `${link.bandwidth.toPrecision(3)} GB/s each way`,
    note: notes.filter(Boolean).join(' ') || undefined,
    isNarrow: width !== undefined,
    ends: [...end(link.port, link.portLink), ...end(link.device, link.deviceLink)],
  };
}

function relatedTo(open: OpenMachine, node: FunctionNode): Inspection['related'] {
  const virtual = virtualFunctionsIn(open.tree);
  const physical = virtual.get(node)?.physical;
  const groupOf = (member: FunctionNode) => iommuGroupsOf(open).get(member);
  const members = iommuMembersOf(open).get(groupOf(node)?.number ?? -1) ?? [];
  const isSameDevice = (other: FunctionNode) =>
    other.address.bus === node.address.bus && other.fn.device === node.fn.device && !virtual.has(other);
  const groups: [string, FunctionNode[]][] = [
    ['Other side', [open.tree.byId.get(node.fn.facts.otherSide ?? '') ?? node]],
    ['Physical function', physical ? [physical] : []],
    ['Virtual functions', [...virtual].filter(([, each]) => each.physical === node).map(([each]) => each)],
    ['Same device', physical ? [] : siblingsOf(node).filter(isSameDevice)],
    [`Same IOMMU group${members.some((member) => groupOf(member)!.isPredicted) ? ' (predicted)' : ''}`, members],
    ['Behind it', node.children],
  ];
  return groups
    .map(([title, nodes]) => ({
      title,
      functions: nodes.filter((other) => other !== node).map((other) => referenceTo(open, other)),
    }))
    .filter(({ functions }) => functions.length > 0);
}

function lackOf({ fn }: FunctionNode): string | undefined {
  const { capabilities, complete } = capabilitiesOf(fn);
  if (complete) return undefined;
  if (fn.facts.accessDenied)
    return 'lspci ran without root, so it could not read the capabilities. With sudo it adds link speed and width, error status, ACS, SR-IOV and the rest.';
  if (!fn.config.isKnown())
    return capabilities.length === 0 && fn.config.knownAt(4) === 0
      ? 'This input names the device, but gives none of its registers.'
      : undefined;
  return capabilities.length === 0
    ? 'The dump ends before the capabilities.'
    : 'The dump ends before the extended capabilities.';
}
