/** One address space as a tree: apertures hold windows, and windows hold windows and BARs. */
import { shortAddress } from '../../pci/address';
import { groupBy } from '../../pci/grouping';
import type { SystemRange } from '../../pci/host';
import { counted, hex, larger } from '../../pci/numbers';
import { compareRanges, contains, overlaps, type Range } from '../../pci/range';
import type { FunctionNode, RootNode } from '../../pci/tree';
import { busesOf, isSubtractive } from '../../registers/identity';
import { aperturesOf, type RootAperture } from '../apertures';
import type { Category } from '../categories';
import { namesOf, referenceToRoot } from '../naming';
import type { OpenMachine } from '../open-machine';
import { isFixed, resourcesOf, type Resource } from '../resources';

export type MapSpace = 'memory' | 'io' | 'bus';

export interface Region {
  key: string;
  kind: 'aperture' | 'window' | 'bar' | 'system';
  /** What a click selects. */
  id?: string;
  domain: number;
  address: string;
  name: string;
  title: string;
  category: Category;
  range: Range;
  isSizeKnown: boolean;
  fault?: string;
  children: Region[];
}

/** `source` is the machine whose apertures apply, which for an allocation's result is the one before it. */
export function regionsOf(open: OpenMachine, space: MapSpace, source = open): Region[] {
  const top =
    space === 'bus' ? open.tree.roots.map((root) => busRegion(open, root)) : addressRegions(open, space, source);
  sortAndCheck(top, space);
  return withRamFolded(top);
}

export function apertureTitle({ isInferred, prefetchable, cpuBase }: RootAperture): string {
  if (isInferred) return 'Inferred aperture';
  return `${prefetchable ? 'Prefetchable aperture' : 'Aperture'}${cpuBase === undefined ? '' : `, CPU ${hex(cpuBase)}`}`;
}

function apertureRegion(root: RootNode, range: Range, title: string): Region {
  const { id, address, name } = referenceToRoot(root);
  return {
    key: `${id}~${range.base.toString(16)}`,
    kind: 'aperture',
    id,
    domain: root.bus.domain,
    address: `${name} ${address.replace(/^0000:/, '')}`,
    name: '',
    title,
    category: 'system',
    range,
    isSizeKnown: true,
    children: [],
  };
}

function functionRegion(
  open: OpenMachine,
  node: FunctionNode,
  rest: Pick<Region, 'key' | 'kind' | 'title' | 'range' | 'isSizeKnown'>,
): Region {
  const { short, category } = namesOf(open, node);
  return {
    ...rest,
    id: node.id,
    domain: node.address.domain,
    address: shortAddress(node.address),
    name: short,
    category,
    children: [],
  };
}

function addressRegions(open: OpenMachine, space: 'memory' | 'io', source: OpenMachine): Region[] {
  const holders = new Map<string, Region[]>();
  for (const [root, apertures] of aperturesOf(source)) {
    holders.set(
      root.id,
      apertures
        .filter((aperture) => aperture.space === space)
        .map((aperture) => apertureRegion(root, aperture, apertureTitle(aperture))),
    );
  }
  const top = [...holders.values()].flat();
  for (const resource of resourcesOf(open)) {
    const { key, node, range, bar, copies } = resource;
    if (resource.space !== space || !range) continue;
    const title = copies > 1 ? `${resource.title} × ${copies}` : resource.title;
    const region = functionRegion(open, node, {
      key,
      kind: bar ? 'bar' : 'window',
      title,
      range,
      isSizeKnown: !bar || bar.size !== undefined,
    });
    if (!bar) holders.set(node.id, [...(holders.get(node.id) ?? []), region]);
    const holderIn = (owner: { id: string }) => holders.get(owner.id)?.find((holder) => contains(holder.range, range));
    let holder: Region | undefined;
    for (let above = node.parent; above && !holder; above = above.parent) {
      holder = holderIn(above);
      if (!holder && above === node.parent && mustBeInside(resource, above))
        region.fault = `outside the windows of ${shortAddress(above.address)}`;
    }
    ((holder ?? holderIn(node.root))?.children ?? top).push(region);
  }
  const apertures = top.filter(({ kind }) => kind === 'aperture');
  const isTranslated = [...aperturesOf(source).values()]
    .flat()
    .some((each) => each.space === space && each.cpuBase !== undefined);
  for (const [index, range] of (open.machine.system?.ranges ?? []).entries()) {
    if (range.space !== space) continue;
    const holder = isTranslated ? undefined : apertures.find((aperture) => contains(aperture.range, range));
    (holder?.children ?? top).push(systemRegion(range, index, isTranslated));
  }
  return top;
}

/** Firmware cuts RAM into dozens of pieces, which would push PCI off the screen. */
function withRamFolded(sorted: Region[]): Region[] {
  const runs: Region[][] = [];
  for (const region of sorted) {
    const last = runs.at(-1);
    if (region.kind === 'system' && last?.[0]!.kind === 'system') last.push(region);
    else runs.push([region]);
  }
  return runs.flatMap((run) => {
    if (run.length < 3) return run;
    const range = { base: run[0]!.range.base, limit: run.map((each) => each.range.limit).reduce(larger) };
    const name = [...new Set(run.map((each) => each.name))].slice(0, 3).join(', ');
    return [{ ...run[0]!, key: `${run[0]!.key}+`, name, title: counted(run.length, 'range'), range, children: run }];
  });
}

const SYSTEM_TITLES = { ram: 'RAM', reserved: 'Reserved', other: 'Platform' };

/** The map is in bus addresses, which are not the CPU's where a host bridge translates. */
function systemRegion({ kind, name, base, limit }: SystemRange, index: number, isTranslated: boolean): Region {
  return {
    key: `system~${index}`,
    kind: 'system',
    domain: 0,
    address: '',
    name,
    title: `${SYSTEM_TITLES[kind]}${isTranslated ? ', CPU address' : ''}`,
    category: 'system',
    range: { base, limit },
    isSizeKnown: true,
    children: [],
  };
}

/** An address that only the kernel states may be translated, and cannot be compared with a window's registers. */
function mustBeInside(resource: Resource, bridge: FunctionNode): boolean {
  const first = resource.bar ? 0x10 + 4 * Math.min(resource.bar.index, 5) : 0x20;
  const isFromRegisters =
    resource.node.fn.config.knownAt(first + 3) === 0xff && bridge.fn.config.knownAt(0x23) === 0xff;
  return isFromRegisters && !isFixed(resource) && !isSubtractive(bridge.fn);
}

function busRegion(open: OpenMachine, root: RootNode): Region {
  const busAt = (bus: number) => ({ base: BigInt(bus), limit: BigInt(bus) });
  const regionsOn = (nodes: FunctionNode[]): Region[] => {
    const buses = [...groupBy(nodes, ({ address }) => address.bus)].map(([bus, functions]) => {
      const lead =
        functions.find((node) => !['system', 'bridge'].includes(namesOf(open, node).category)) ?? functions[0]!;
      return functionRegion(open, lead, {
        key: `${lead.id}~on-bus`,
        kind: 'bar',
        title: counted(functions.length, 'function'),
        range: busAt(bus),
        isSizeKnown: true,
      });
    });
    const bridges = nodes.flatMap((node) => {
      const { secondary, subordinate } = busesOf(node.fn) ?? {};
      if (secondary === undefined || secondary <= node.address.bus) return [];
      const range = { base: BigInt(secondary), limit: BigInt(Math.max(secondary, subordinate ?? secondary)) };
      return [
        {
          ...functionRegion(open, node, {
            key: `${node.id}~buses`,
            kind: 'window',
            title: 'Bus range',
            range,
            isSizeKnown: true,
          }),
          children: regionsOn(node.children),
        },
      ];
    });
    return [...buses, ...bridges];
  };
  const children = regionsOn(root.children);
  const lastBus = root.bus.facts?.lastBus;
  const limit = children.reduce(
    (highest, { range }) => (range.limit > highest ? range.limit : highest),
    BigInt(lastBus ?? root.bus.bus),
  );
  return {
    ...apertureRegion(
      root,
      { base: BigInt(root.bus.bus), limit },
      lastBus === undefined ? 'Buses in use' : 'Bus range',
    ),
    children,
  };
}

/** Domains have address spaces of their own as far as lspci can tell, so only ranges in one domain can clash. */
function sortAndCheck(regions: Region[], space: MapSpace): void {
  regions.sort((a, b) => (space === 'bus' ? a.domain - b.domain : 0) || compareRanges(a.range, b.range));
  const furthest = new Map<number, Region>();
  // Firmware reserves ranges that are PCI's too, so the platform's clash with nothing.
  for (const region of regions.filter(({ kind }) => kind !== 'system')) {
    const rival = furthest.get(region.domain);
    if (rival && overlaps(rival.range, region.range) && (rival.kind === 'aperture') === (region.kind === 'aperture')) {
      region.fault ??= `overlaps ${rival.address} ${rival.title}`;
      rival.fault ??= `overlaps ${region.address} ${region.title}`;
    }
    if (!rival || region.range.limit > rival.range.limit) furthest.set(region.domain, region);
    sortAndCheck(region.children, space);
  }
}

/** The chain of regions down to the first one that `test` picks. */
export function pathTo(regions: Region[], test: (region: Region) => boolean): Region[] | undefined {
  for (const region of regions) {
    const rest = test(region) ? [] : pathTo(region.children, test);
    if (rest) return [region, ...rest];
  }
  return undefined;
}
