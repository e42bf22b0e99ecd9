/** Links going down, coming up and settling on a speed and width. */
import type { PciFunction } from '../pci/machine';
import { WritableBlock, type Block } from '../registers/block';
import type { CapabilityDefinition } from '../registers/capability';
import { dpc, dpcStatus } from '../registers/extended/dpc';
import { capabilityBlock, portTypeOf } from '../registers/function-capabilities';
import { bridgeControl } from '../registers/headers/type1';
import { headerBlock, isBridge, readsAsVirtual } from '../registers/identity';
import { express, expressCapabilities, facesDownstream } from '../registers/standard/express';
import { linkCapabilities, linkControl, linkStatus } from '../registers/standard/express/link';
import { linkControl2 } from '../registers/standard/express/link-2';
import { slotStatus } from '../registers/standard/express/slot';
import type { Field } from '../registers/table';
import type { Emulator } from './emulator';
import { writableCapability } from './register-write';

const HOLDS: { capability?: CapabilityDefinition; field: Field; reason: string }[] = [
  { field: bridgeControl.secondaryReset, reason: 'Secondary Bus Reset is set' },
  { capability: express, field: linkControl.disable, reason: 'Link Disable is set' },
  { capability: dpc, field: dpcStatus.triggered, reason: 'Downstream Port Containment has triggered' },
];

const holdsOf = (bridge: PciFunction) =>
  HOLDS.filter(({ capability, field }) =>
    capability
      ? capabilityBlock(bridge, capability)?.isSet(field) && facesDownstream(portTypeOf(bridge))
      : headerBlock(bridge).isSet(field),
  );

/** Why nothing behind a function can be reached, if it is a bridge that holds its secondary side down. */
export function whyHeldDown(fn: PciFunction): string | undefined {
  return isBridge(fn) ? holdsOf(fn)[0]?.reason : undefined;
}

/** Clears those bits in a bridge whose bytes are its own, as power-on does. */
export function releaseHolds(bridge: PciFunction): void {
  for (const { capability, field } of holdsOf(bridge))
    (capability ? writableCapability(bridge, capability)! : new WritableBlock(bridge.config)).set(field, 0);
}

/** The port's end first. Empty unless it is a port with a device behind it. */
function linkEnds(emulator: Emulator, port: PciFunction): (WritableBlock | undefined)[] {
  const functions = port.children.filter((fn) => !readsAsVirtual(fn) && !fn.busOffset);
  if (!facesDownstream(portTypeOf(port)) || functions.length === 0) return [];
  return [port, ...functions].map((fn) => writableCapability(emulator.own(fn), express));
}

function reportActive(port: WritableBlock, isActive: boolean): void {
  if (!port.isSet(linkCapabilities.activeReporting) || port.isSet(linkStatus.active) === isActive) return;
  port.set(linkStatus.active, Number(isActive));
  if (port.isSet(expressCapabilities.slotImplemented)) port.set(slotStatus.linkChanged, 1);
}

export function takeLinkDown(emulator: Emulator, port: PciFunction): void {
  const ends = linkEnds(emulator, port);
  for (const end of ends) end?.set(linkStatus.width, 0);
  if (ends[0]) reportActive(ends[0], false);
}

/** Zero states no limit: an emulated port may leave its speed so, and a 2.5 GT/s one its target. */
function lowestOf(limits: (number | undefined)[]): number | undefined {
  const stated = limits.filter((limit): limit is number => !!limit);
  return limits.includes(undefined) || stated.length === 0 ? undefined : Math.min(...stated);
}

const targetSpeedOf = (port: Block) =>
  port.read(expressCapabilities.version) === 1 ? 0 : port.read(linkControl2.targetSpeed);

/** Brings a port's link to what both ends and its target speed allow. Where a limit is unknown, so is the result. */
export function trainLink(emulator: Emulator, port: PciFunction): boolean {
  const ends = whyHeldDown(port) ? [] : linkEnds(emulator, port);
  const [near, far] = ends;
  if (!near) return false;
  const results: [Field, number | undefined][] = [
    [
      linkStatus.speed,
      lowestOf([near.read(linkCapabilities.speed), far?.read(linkCapabilities.speed), targetSpeedOf(near)]),
    ],
    [linkStatus.width, lowestOf([near.read(linkCapabilities.width), far?.read(linkCapabilities.width)])],
  ];
  for (const end of ends) {
    for (const [field, value] of results) {
      if (value === undefined) end?.forget(field);
      else end?.set(field, value);
    }
  }
  near.set(linkStatus.training, 0);
  reportActive(near, true);
  return true;
}
