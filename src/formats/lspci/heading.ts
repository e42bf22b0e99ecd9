/** The line that starts each function: its address, class, names and ids. */
import type { Facts } from '../../pci/machine';
import type { NameTable } from '../../pci/name-table';

/** One element of an address. `lspci -P` prints a path of them, with no bus after the first. */
export interface Hop {
  bus: number | undefined;
  device: number;
  function: number;
}

export interface HeadingStart {
  domain: number;
  path: Hop[];
  description: string;
}

const HOP = '[01][0-9a-f]\\.[0-7]';
const HEADING = new RegExp(
  `^\\s*(?:([0-9a-f]{4,8}):)?([0-9a-f]{2}:${HOP}(?:/(?:[0-9a-f]{2}:)?${HOP}){0,255})(?:\\s+(.*))?$`,
  'i',
);

/** "03:00.1" or "00.1". */
function hopOf(text: string): Hop {
  const bus = text[2] === ':' ? parseInt(text, 16) : undefined;
  return { bus, device: parseInt(text.slice(-4, -2), 16), function: Number(text[text.length - 1]) };
}

export function matchHeading(text: string): HeadingStart | undefined {
  const match = HEADING.exec(text);
  if (!match) return undefined;
  const path = match[2]!.includes('/') ? match[2]!.split('/').map(hopOf) : [hopOf(match[2]!)];
  return { domain: parseInt(match[1] ?? '0', 16), path, description: match[3] ?? '' };
}

export interface Product {
  vendorId?: number;
  deviceId?: number;
  idsFromNames?: boolean;
  vendorName?: string;
  deviceName?: string;
  /** The device ids that fit the name, where several do. */
  candidates?: number[];
}

export interface Description {
  facts: Facts;
  candidates?: number[];
  classId?: number;
  revision?: number;
  programmingInterface?: number;
  /** It ends inside a bracket, so a missing revision or interface need not be zero. */
  isCutShort?: boolean;
}

const hexOf = (text: string | undefined) => (text === undefined ? undefined : parseInt(text, 16));

const SUFFIXES = String.raw`(?: \(rev [0-9a-f]{2}\))?(?: \(prog-if [0-9a-f]{2}(?: \[[^\]]*\])?\))?`;
/** Where lspci's own words surely end: after the ids, or else after the last revision. */
const OWN_WORDS = new RegExp(
  String.raw`^(?:(?:(?:Class )?[0-9a-f]{4,6}: [0-9a-f]{4}:[0-9a-f]{4}|.*? \[[0-9a-f]{4}:[0-9a-f]{4}\])${SUFFIXES}|.* \(rev [0-9a-f]{2}\)${SUFFIXES})`,
);

/** Parts the description from what a script, BusyBox or a person has added after it. */
function withoutRemark(text: string): { own: string; facts?: Facts } {
  const [own = text] = OWN_WORDS.exec(text) ?? [];
  const remark = text.slice(own.length);
  // A few names hold a revision themselves, and go on in brackets.
  if (remark === '' || (remark.startsWith(' [') && !/\w{4}:\w{4}/.test(own))) return { own: text };
  const isNumeric = /^(?:Class )?[0-9a-f]{4,6}: \w{4}:/.test(own);
  const driver = (/\b[Dd]river(?: in use)?: ?([\w-]+)/.exec(remark) ??
    (isNumeric ? /^ ([a-z][\w-]*)$/.exec(remark) : null))?.[1];
  const group = /\bIOMMU [Gg]roup:? (\d{1,9})\b/.exec(remark)?.[1];
  return { own, facts: { ...(driver && { driver }), ...(group && { iommuGroup: Number(group) }) } };
}

/** Reads "Class: Vendor Device (rev 01) (prog-if 02 [Name])" in its named, numeric and mixed forms. */
export function parseDescription(description: string, names: NameTable): Description | undefined {
  const { own, facts } = withoutRemark(description.slice(0, 600).replace(/\s+/g, ' '));
  const parts = /^([^:"]{2,70}): (.+?)(?: \(rev ([0-9a-f]{2})\))?(?: \(prog-if ([0-9a-f]{2})(?: \[.*\])?\))?$/i.exec(
    own,
  );
  if (!parts) return undefined;
  const [, className, statedClass] = /^(?:Class ?)?(.*?) ?(?:\[?\b([0-9a-f]{4})\]?)?$/.exec(parts[1]!)!;
  const namedClasses = statedClass ? [] : names.classesNamed(className!);
  const classId = hexOf(statedClass) ?? (namedClasses.length === 1 ? namedClasses[0] : undefined);
  const { candidates, ...product } = parseProduct(parts[2]!, names);
  // A sentence can start with an address and hold a colon too.
  if (
    classId === undefined &&
    product.vendorId === undefined &&
    !parts[3] &&
    !/^[A-Z].*(?:controller|bridge|device|adapter)$/i.test(className!)
  )
    return undefined;
  return {
    facts: { ...product, ...facts, ...(className && { className }) },
    candidates,
    classId,
    revision: hexOf(parts[3]),
    programmingInterface: hexOf(parts[4]),
    isCutShort: /\([^)]*$/.test(description),
  };
}

/** lspci cuts a long name short with dots, which may fall among the ids after it. */
const CUT_IDS = /(?<=.{100}) \[[0-9a-f:]*\.{3}$/;

/** Reads "Vendor Device [vvvv:dddd]", and finds the ids from the names where only one pair fits. */
export function parseProduct(whole: string, names: NameTable): Product {
  // pciutils 2 marks some names with %, and says "Unknown device".
  const text = whole
    .replace(CUT_IDS, '')
    .replace(/(^| )%/g, '$1')
    .replace(/:? ?\bUnknown device\b/, ' Device')
    .trim();
  const [, words, vendor, device] = /^(.*?) ?(?:\[?\b([0-9a-f]{4}):([0-9a-f]{4})\]?)?$/i.exec(text)!;
  const [, named, unnamedDevice] = /^(.*?)(?: ?\bDevice ([0-9a-f]{4}))?$/.exec(words!)!;
  const isUnnamed =
    unnamedDevice !== undefined ||
    (vendor !== undefined && /^(?:.* )?Device$/.test(words!) && !isListed(words!, vendor, device!, names));
  const known = named ? names.vendorStarting(named) : undefined;
  const vendorName = isUnnamed ? named!.replace(/ ?\bDevice$/, '') : known?.name;
  const deviceName = isUnnamed ? undefined : named!.slice(vendorName?.length ?? 0).trim();
  const product: Product = { ...(vendorName && { vendorName }), ...(deviceName && { deviceName }) };
  if (vendor !== undefined) return { ...product, vendorId: hexOf(vendor), deviceId: hexOf(device) };

  const vendors = known && known.name === vendorName ? known.ids : [];
  const idsNamed = (id: number, name: string) =>
    name.endsWith('...') ? names.devicesStarting(id, name.slice(0, -3).trimEnd()) : names.devicesNamed(id, name);
  const pairs = vendors.flatMap((id) =>
    (deviceName ? idsNamed(id, deviceName) : []).map((each) => [id, each] as const),
  );
  const candidates = new Set(pairs.length > 0 ? pairs.map(([id]) => id) : vendors);
  const vendorId = candidates.size === 1 ? [...candidates][0] : undefined;
  const deviceId = hexOf(unnamedDevice) ?? (pairs.length === 1 ? pairs[0]![1] : undefined);
  if (vendorId === undefined && deviceId === undefined) return product;
  return {
    ...product,
    ...(vendorId !== undefined && { vendorId }),
    ...(deviceId !== undefined && { deviceId }),
    ...(vendorId !== undefined && pairs.length > 1 && { candidates: pairs.map(([, id]) => id) }),
    idsFromNames: true,
  };
}

/** With -nn, a product without a name is called "Device", and a few real names end in that word. */
function isListed(words: string, vendor: string, device: string, names: NameTable): boolean {
  const name = names.deviceName(parseInt(vendor, 16), parseInt(device, 16));
  return name !== undefined && words.endsWith(name);
}
