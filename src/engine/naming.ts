/** What a function is called: in full, and as briefly as its owner would say it. */
import { formatBus, shortAddress } from '../pci/address';
import type { Facts } from '../pci/machine';
import { hex } from '../pci/numbers';
import { remembering } from '../pci/remembering';
import type { FunctionNode, RootNode } from '../pci/tree';
import { portTypeOf } from '../registers/function-capabilities';
import { classOf, isBridge, type Ids } from '../registers/identity';
import { PortType } from '../registers/standard/express';
import { idsIn } from '../registers/virtual-functions';
import { categoryOf, classSuggestedBy, type Category } from './categories';
import { cached, type OpenMachine } from './open-machine';

export interface Names {
  vendor: string | undefined;
  device: string | undefined;
  className: string | undefined;
  /** "GeForce RTX 4090". */
  short: string;
  /** "10de:2684", with ???? for an id that is unknown. */
  ids: string | undefined;
  category: Category;
}

/** A function or root bus as a link to it. */
export interface Reference {
  id: string;
  address: string;
  name: string;
}

const namesByNode = cached(() => new Map<FunctionNode, Names>());
/** Functions of one kind share their names. The key is the device id. */
const namesByKind = cached(() => new Map<number | undefined, { kind: Kind; names: Names }>());

/** All that names depend on. */
interface Kind {
  ids: Ids;
  classId: number | undefined;
  portType: number | undefined;
  isBridge: boolean;
  facts: Facts;
}

const isSameKind = (a: Kind, b: Kind) =>
  a.ids.vendor === b.ids.vendor &&
  a.classId === b.classId &&
  a.portType === b.portType &&
  a.isBridge === b.isBridge &&
  a.facts.vendorName === b.facts.vendorName &&
  a.facts.deviceName === b.facts.deviceName &&
  a.facts.className === b.facts.className;

export function namesOf(open: OpenMachine, node: FunctionNode): Names {
  const byNode = namesByNode(open);
  const known = byNode.get(node);
  if (known) return known;
  const { fn } = node;
  const ids = idsIn(open.tree, node);
  const kind = { ids, classId: classOf(fn), portType: portTypeOf(fn), isBridge: isBridge(fn), facts: fn.facts };
  let last = namesByKind(open).get(ids.device);
  if (!last || !isSameKind(last.kind, kind))
    namesByKind(open).set(ids.device, (last = { kind, names: namesOfKind(open, kind) }));
  byNode.set(node, last.names);
  return last.names;
}

function namesOfKind(open: OpenMachine, { ids, classId, portType, isBridge, facts }: Kind): Names {
  const isNumbered = ids.vendor !== undefined && ids.vendor !== 0xffff;
  const vendor = (isNumbered ? open.names.vendorName(ids.vendor!) : undefined) ?? facts.vendorName;
  const device =
    (isNumbered && ids.device !== undefined ? open.names.deviceName(ids.vendor!, ids.device) : undefined) ??
    facts.deviceName;
  const className = (classId === undefined ? undefined : open.names.className(classId)) ?? facts.className;
  const kind =
    PORT_NAMES[portType ?? -1] ??
    SHORT_CLASSES[classId ?? -1] ??
    className?.replace(/ (?:compatible )?controller$/i, '');
  // pci.ids does not list these ids, which nearly every QEMU machine has.
  const isQemuVga = ids.vendor === 0x1234 && ids.device === 0x1111;
  const idText = (id: number | undefined) => (id === undefined ? '????' : hex(id, 4));
  const fallback = () =>
    [vendor && shortVendor(vendor), kind, ids.device !== undefined && idText(ids.device)].filter(Boolean).join(' ');
  return {
    vendor,
    device,
    className,
    short: device
      ? shortProduct(device)
      : isQemuVga
        ? 'QEMU VGA'
        : fallback() || (isBridge ? 'Bridge' : 'Unknown device'),
    ids:
      ids.vendor === undefined && ids.device === undefined ? undefined : `${idText(ids.vendor)}:${idText(ids.device)}`,
    category: isBridge ? 'bridge' : categoryOf(classId ?? classSuggestedBy(device)),
  };
}

export function referenceTo(open: OpenMachine, node: FunctionNode): Reference {
  return { id: node.id, address: shortAddress(node.address), name: namesOf(open, node).short };
}

export function referenceToRoot({ id, bus }: RootNode): Reference {
  return { id, address: formatBus(bus.domain, bus.bus), name: bus.detached ? 'Bus' : 'Root' };
}

const PORT_NAMES: Readonly<Record<number, string>> = {
  [PortType.rootPort]: 'root port',
  [PortType.upstreamPort]: 'switch',
  [PortType.downstreamPort]: 'switch port',
};

const SHORT_CLASSES: Readonly<Record<number, string>> = {
  0x0107: 'SAS',
  0x0108: 'NVMe',
  0x0300: 'GPU',
  0x0302: 'GPU',
  0x0403: 'audio',
  0x0600: 'host bridge',
  0x0604: 'bridge',
  0x0880: 'system',
};

const VENDOR_SUFFIX =
  /,? (?:Corporation|Corp|Incorporated|Inc|Co|Ltd|Limited|LLC|GmbH|AG|Technolog(?:y|ies)|Semiconductor|Electronics|Systems|Group)\b.*| \/ .*/;

/** "Advanced Micro Devices, Inc. [AMD/ATI]" is "AMD". */
export const shortVendor = remembering((name): string => {
  return /\[([^\]/]+)[^\]]*\]$/.exec(name)?.[1] ?? name.replace(VENDOR_SUFFIX, '');
});

const SHORTENINGS: readonly [RegExp, string][] = [
  [/ \((?:rev|Secondary)[^)]*\)/i, ''],
  [/\bPCI[- ]Express\b/g, 'PCIe'],
  [/^Family \w+ \(Models [^)]+\) (?=\S)/, ''],
  [/\bNVM Express\b/, 'NVMe'],
  [/\bHigh Definition Audio\b/, 'HD Audio'],
  [/\bVirtual Function\b/, 'VF'],
  // Chipset names start with every part that shares the id.
  [/^.*(?<!\w)(?:Chipset(?: Family)?|\(ICH[\w/]+(?: Family)?\)|Processor(?: Family)?|Xeon D) (?=\S.{4})/, ''],
  [/(?<=\S \S+|\w{8}) (?:Host )?Controller$/, ''],
  [/(?<=\S \S+) Network Connection$/, ' NIC'],
];

/** pci.ids writes "chip [product]", and the product is what people know. */
export const shortProduct = remembering((name): string => {
  const [, chip = '', product] = /^(.*?) ?\[([^\]]+)\](?: Virtual Function)?$/.exec(name) ?? [];
  const chipIsCode = chip.split(' ').length <= 3 && !/Controller|Bridge|SSD|Adapter|Port|Chipset/i.test(chip);
  const chosen = product && chipIsCode ? product + (name.endsWith(']') ? '' : ' VF') : product ? chip : name;
  return SHORTENINGS.reduce((text, [pattern, replacement]) => text.replace(pattern, replacement), chosen) || name;
});
