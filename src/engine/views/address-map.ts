/**
 * The address map as an icicle on its side: addresses run down, and nesting runs across. Heights grow with the
 * logarithm of size, so that 4 KiB and 64 GiB both get a readable row, and each free gap is one marked break.
 */
import { scaleLog } from 'd3-scale';
import type { PciFunction } from '../../pci/machine';
import { counted, formatSize, hex, larger } from '../../pci/numbers';
import { sizeOf, type Range } from '../../pci/range';
import { descendantsOf } from '../../pci/tree';
import { command } from '../../registers/headers/common';
import { isBridge } from '../../registers/identity';
import { aperturesOf } from '../apertures';
import type { Category } from '../categories';
import { referenceTo, type Reference } from '../naming';
import type { OpenMachine } from '../open-machine';
import { resourcesOf } from '../resources';
import { pathTo, regionsOf, type MapSpace, type Region } from './regions';

export interface MapBlock {
  key: string;
  kind: Region['kind'] | 'gap';
  depth: number;
  top: number;
  height: number;
  /** It reaches to the right edge, and has its base address beside it. */
  isRow: boolean;
  canZoom: boolean;
  id?: string;
  address: string;
  name: string;
  title: string;
  base: string;
  limit: string;
  size: string;
  category?: Category;
  fault?: string;
  /** What a window holds that is not drawn at this zoom. */
  folded?: string;
}

export interface AddressMap {
  /** From the top level down to the region that is zoomed into. */
  trail: { key: string; address: string; label: string }[];
  blocks: MapBlock[];
  height: number;
  /** The number of columns to the left of the deepest rows. */
  depth: number;
  unassigned: (Reference & { title: string; size: string })[];
  /** How many BARs are drawn without a size. */
  unsized: number;
  hasInferredApertures: boolean;
}

export interface MapRequest {
  space: MapSpace;
  /** The key of the region to zoom into. */
  focus?: string;
  /** Another map stands beside it, so deep windows fold sooner. */
  isHalfWidth?: boolean;
}

const GAP_HEIGHT = 17;
/** Past this many rows, the deepest windows fold. */
const ROW_BUDGET = 100;
const MAX_COLUMNS = 6;
const HEIGHTS = {
  memory: scaleLog([2 ** 12, 2 ** 37], [22, 44]).clamp(true),
  io: scaleLog([4, 2 ** 14], [22, 36]).clamp(true),
  bus: scaleLog([1, 256], [22, 44]).clamp(true),
};

export function addressMapOf(open: OpenMachine, { space, focus, isHalfWidth }: MapRequest, source = open): AddressMap {
  const all = regionsOf(open, space, source);
  const trail = focus === undefined ? [] : pathTo(all, ({ key }) => key === focus);
  const shown = trail === undefined ? [] : trail.length > 0 ? [trail.at(-1)!] : all;
  let deepest = 1;
  const mostColumns = isHalfWidth ? MAX_COLUMNS / 2 : MAX_COLUMNS;
  while (deepest < mostColumns && rowsIn(shown, deepest + 1) <= ROW_BUDGET) deepest++;

  const blocks: MapBlock[] = [];
  let top = 0;
  const texts = (range: Range) => ({
    base: addressText(range.base, space),
    limit: addressText(range.limit, space),
    size: sizeText(sizeOf(range), space),
  });
  const addGap = (range: Range, depth: number, title: string) => {
    if (range.base > range.limit) return;
    blocks.push({
      key: `gap ${top}`,
      kind: 'gap',
      depth,
      top,
      height: GAP_HEIGHT,
      isRow: true,
      canZoom: false,
      address: '',
      name: '',
      title,
      ...texts(range),
    });
    top += GAP_HEIGHT;
  };
  const addAll = (regions: Region[], depth: number, within?: Range) => {
    // Undefined after a BAR of unknown size, where the free space cannot be told.
    let next = within?.base;
    regions.forEach((region, index) => {
      const isNewDomain = !within && space === 'bus' && region.domain !== regions[index - 1]?.domain;
      if (next !== undefined && !isNewDomain)
        addGap({ base: next, limit: region.range.base - 1n }, depth, within ? 'free' : 'not in use by PCI');
      const { key, kind, id, address, name, title, category, fault, children, range } = region;
      const isRow = children.length === 0 || depth >= deepest || (kind === 'system' && key !== focus);
      const block: MapBlock = {
        key,
        kind,
        depth,
        top,
        height: 0,
        isRow,
        canZoom: children.length > 0 && key !== focus,
        id,
        address,
        name,
        title,
        category,
        fault,
        ...texts(range),
      };
      if (!region.isSizeKnown) Object.assign(block, { size: 'size unknown', limit: '?' });
      if (isRow && kind !== 'bar' && kind !== 'system') block.folded = summaryOf(open, region, space);
      blocks.push(block);
      if (isRow) top += Math.round(HEIGHTS[space](Number(sizeOf(range))));
      else addAll(children, depth + 1, range);
      block.height = top - block.top;
      next = region.isSizeKnown ? larger(isNewDomain ? 0n : (next ?? 0n), range.limit + 1n) : undefined;
    });
    if (within && next !== undefined) addGap({ base: next, limit: within.limit }, depth, 'free');
  };
  addAll(shown, 0);

  // A BAR of unknown size takes no part in an allocation, but is as unassigned afterwards as it was before.
  const present = new Set(resourcesOf(open).map(({ key }) => key));
  const leftOut = resourcesOf(source).flatMap((resource) => {
    const node = open.tree.byId.get(resource.node.id);
    return node && !present.has(resource.key) ? [{ ...resource, node, range: undefined }] : [];
  });
  const bars = [...resourcesOf(open), ...leftOut].filter((resource) => resource.space === space && resource.bar);
  return {
    trail: (trail ?? []).map(({ key, address, title }) => ({ key, address, label: `${address} ${title}` })),
    blocks,
    height: top,
    depth: blocks.reduce((most, block) => Math.max(most, block.depth), 0),
    unassigned: bars
      .filter(({ range }) => !range)
      .map(({ node, title, bar, copies }) => ({
        ...referenceTo(open, node),
        title,
        size: bar!.size === undefined ? 'size unknown' : formatSize(bar!.size * BigInt(copies)),
      })),
    hasInferredApertures: [...aperturesOf(source).values()]
      .flat()
      .some((each) => each.space === space && each.isInferred),
    unsized: bars.filter(({ range, bar }) => range && bar!.size === undefined).length,
  };
}

function rowsIn(regions: Region[], depth: number): number {
  return regions.reduce(
    (sum, { kind, children }) =>
      sum + (depth > 0 && kind !== 'system' && children.length > 0 ? rowsIn(children, depth - 1) : 1),
    0,
  );
}

const leavesOf = (region: Region): Region[] => (region.kind === 'bar' ? [region] : region.children.flatMap(leavesOf));

/** Some function behind the window may have BARs that the input does not give. */
function hidesBars({ tree }: OpenMachine, { id = '' }: Region): boolean {
  const owner = tree.byId.get(id) ?? tree.roots.find((root) => root.id === id);
  const isSilent = ({ config, facts }: PciFunction) => !facts.bars && config.knownAt(command.register.offset) === 0;
  return !!owner && descendantsOf(owner).some(({ fn }) => !isBridge(fn) && isSilent(fn));
}

/** "9 BARs: H100 SXM5 80GB, ConnectX-7", the largest first. */
function summaryOf(open: OpenMachine, region: Region, space: MapSpace): string {
  const leaves = leavesOf(region).sort((a, b) => Number(sizeOf(b.range) - sizeOf(a.range)));
  if (leaves.length === 0) return space !== 'bus' && hidesBars(open, region) ? 'contents unknown' : 'empty';
  const names = [
    ...new Set(leaves.filter(({ category }) => space !== 'bus' || category !== 'bridge').map(({ name }) => name)),
  ];
  return `${space === 'bus' ? counted(leaves.length, 'bus', 'buses') : counted(leaves.length, 'BAR')}: ${names.slice(0, 4).join(', ')}`;
}

/** Memory addresses come in groups of four digits, which makes their lengths easy to compare. */
export function addressText(address: bigint, space: MapSpace): string {
  return space === 'memory' ? hex(address, 8).replace(/\B(?=(?:.{4})+$)/g, '_') : hex(address, space === 'io' ? 4 : 2);
}

function sizeText(size: bigint, space: MapSpace): string {
  return space === 'bus' ? counted(Number(size), 'bus', 'buses') : formatSize(size);
}
