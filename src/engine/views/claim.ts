import { hex } from '../../pci/numbers';
import { contains, rangeAt, type Range } from '../../pci/range';
import type { OpenMachine } from '../open-machine';
import { addressText } from './address-map';
import { pathTo, regionsOf, type MapSpace, type Region } from './regions';

export interface Claim {
  message: string;
  /** The innermost region that holds the address, and the region to zoom into to see it. */
  key?: string;
  focus?: string;
  id?: string;
}

const EXAMPLES = {
  memory: 'an address in hex, such as fe800000',
  io: 'a port in hex, such as c040',
  bus: 'a bus number in hex, such as 1a',
};

const flatten = (regions: Region[]): Region[] => regions.flatMap((region) => [region, ...flatten(region.children)]);

/** Says who decodes an address. */
export function claimOf(open: OpenMachine, space: MapSpace, text: string): Claim {
  const digits = /^(?:0x)?([0-9a-f]{1,16})h?$/i.exec(text.replace(/[\s_'`]/g, ''))?.[1];
  if (!digits) return { message: `Type ${EXAMPLES[space]}.` };
  const point = rangeAt(BigInt(`0x${digits}`), 1n);
  const shown = addressText(point.base, space);
  const top = regionsOf(open, space);
  const all = flatten(top);
  const holding = all.filter(({ range }) => contains(range, point));
  const region =
    holding.find(({ kind }) => kind === 'bar') ?? unsizedBarAround(all, holding.at(-1), point) ?? holding.at(-1);
  if (!region) return { message: `Nothing in this input claims ${shown}.` };

  const { key, id, kind, address, name, title, range } = region;
  const where = { key, id, focus: kind === 'bar' ? pathTo(top, (each) => each === region)!.at(-2)?.key : key };
  if (kind === 'system' && region.children.length > 0) return { message: `Nothing in this input claims ${shown}.` };
  if (kind === 'system')
    return {
      key,
      focus: pathTo(top, (each) => each === region)!.at(-2)?.key,
      message: `${shown} is not PCI’s: it is ${name} (${title}).`,
    };
  if (kind !== 'bar')
    return { ...where, message: `${shown} lies inside ${address} (${title}), and nothing there claims it.` };
  if (space === 'bus') return { ...where, message: `Bus ${shown} holds ${address} ${name}.` };
  const place = `${address} ${name}, ${title} + 0x${hex(point.base - range.base)}`;
  return {
    ...where,
    message: contains(range, point)
      ? `${shown} is ${place}.`
      : `${shown} may be ${place}: the input does not give that BAR’s size.`,
  };
}

/** The nearest BAR below the address, if its size is unknown and its window does not end before the address. */
function unsizedBarAround(all: Region[], innermost: Region | undefined, point: Range): Region | undefined {
  const nearest = all.findLast(({ kind, range }) => kind === 'bar' && range.base <= point.base);
  if (!nearest || nearest.isSizeKnown) return undefined;
  const { base } = nearest.range;
  const isNeighbour = innermost
    ? innermost.children.includes(nearest)
    : all.some(({ kind, children }) => kind === 'aperture' && children.includes(nearest));
  return isNeighbour && (nearest.title.includes('×') || point.base < base + (base & -base)) ? nearest : undefined;
}
