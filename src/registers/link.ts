import type { Link, PciFunction } from '../pci/machine';
import type { Block } from './block';
import { capabilityBlock } from './function-capabilities';
import { express, expressCapabilities, hasLink } from './standard/express';
import { linkCapabilities, linkStatus } from './standard/express/link';
import { LINK_SPEEDS } from './units';

/** This end's view of its PCI Express link. Undefined if it has none, or the input says nothing of it. */
export function linkOf(fn: PciFunction): Link | undefined {
  const block = capabilityBlock(fn, express);
  if (block && !hasLink(block.read(expressCapabilities.portType))) return fn.facts.link;
  return (block && linkIn(block)) ?? fn.facts.link;
}

export function linkIn(expressBlock: Block): Link | undefined {
  const link = {
    speed: LINK_SPEEDS[expressBlock.read(linkStatus.speed) ?? 0],
    width: expressBlock.read(linkStatus.width),
    maxSpeed: LINK_SPEEDS[expressBlock.read(linkCapabilities.speed) ?? 0],
    maxWidth: expressBlock.read(linkCapabilities.width),
  };
  // Some built-in devices call themselves endpoints, and leave every link register zero.
  return link.speed || link.width || link.maxSpeed || link.maxWidth ? link : undefined;
}

const SPEEDS_IN_ORDER = Object.values(LINK_SPEEDS);

export function generationOf(speed: number): number {
  return SPEEDS_IN_ORDER.indexOf(speed) + 1;
}

/** "Gen4 x16", or as much of that as is known. */
export function formatLink(speed: number | undefined, width: number | undefined): string {
  const generation = speed ? `Gen${generationOf(speed)}` : '';
  return !width ? generation : generation ? `${generation} x${width}` : `x${width}`;
}

/** GB/s in each direction after line encoding: 8b/10b, then 128b/130b, then 242 data bytes in a 256-byte flit. */
export function linkBandwidth(speed: number, width: number): number {
  const efficiency = speed < 8 ? 8 / 10 : speed < 64 ? 128 / 130 : 242 / 256;
  return (speed * width * efficiency) / 8;
}
