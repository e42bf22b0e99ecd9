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
  return Object.values(link).some(Boolean) ? link : undefined;
}

export function generationOf(speed: number): number {
  return Object.values(LINK_SPEEDS).indexOf(speed) + 1;
}

/** "Gen4 x16", or as much of that as is known. */
export function formatLink(speed: number | undefined, width: number | undefined): string {
  return [speed && `Gen${generationOf(speed)}`, width && `x${width}`].filter(Boolean).join(' ');
}

/** GB/s in each direction after line encoding: 8b/10b, then 128b/130b, then 242 data bytes in a 256-byte flit. */
export function linkBandwidth(speed: number, width: number): number {
  const efficiency = speed < 8 ? 8 / 10 : speed < 64 ? 128 / 130 : 242 / 256;
  return (speed * width * efficiency) / 8;
}
