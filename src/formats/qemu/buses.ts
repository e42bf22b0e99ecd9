/** Buses as QEMU names them, and its rules for a device's place on one. */
import { badOption } from '../../emulator/catalogue/option-values';
import type { PartDefinition, Socket } from '../../emulator/catalogue/part';
import { formatSlot } from '../../pci/address';
import type { PciFunction } from '../../pci/machine';
import { InputError } from '../../pci/problems';
import { WritableBlock } from '../../registers/block';
import { headerType } from '../../registers/headers/common';
import { headerBlock } from '../../registers/identity';

export interface Bus {
  name: string;
  socket: Socket;
  functions: PciFunction[];
  /** That of the bridge above it. */
  role?: PartDefinition['role'];
  /** A hot-plug controller's slots start at 1. */
  refusesSlotZero?: boolean;
}

export const SLOT_COUNT = 32;

export function parseAddress(addr: string): { device: number; function: number } {
  const [, slot, fn = '0'] = /^(?:0x)?([\da-f]+)(?:\.(?:0x)?0*([0-7]))?$/i.exec(addr) ?? [];
  if (!slot || parseInt(slot, 16) >= SLOT_COUNT)
    throw badOption('addr', addr, 'SLOT or SLOT.FUNCTION in hex, up to 1f.7');
  return { device: parseInt(slot, 16), function: Number(fn) };
}

const occupantOf = ({ functions }: Bus, device: number, fn: number) =>
  functions.find((each) => each.device === device && each.function === fn);
const nameOf = ({ facts: { part } }: PciFunction) => `${part?.model}${part?.id ? ` (${part.id})` : ''}`;
const isMultifunction = (fn: PciFunction) => headerBlock(fn).isSet(headerType.multiFunction);

export function freeSlots(bus: Bus): number[] {
  return Array.from({ length: SLOT_COUNT }, (_, slot) => slot).filter((slot) => !occupantOf(bus, slot, 0));
}

/** Puts the function at `addr`, or in the lowest free slot. */
export function plug(bus: Bus, fn: PciFunction, addr: string | undefined, multifunction: boolean): void {
  const { device, function: number } =
    addr === undefined ? { device: freeSlots(bus)[0], function: 0 } : parseAddress(addr);
  if (device === undefined)
    throw new InputError(`Bus ${bus.name} has no free slot. Add a bridge, or share slots with multifunction=on.`);
  Object.assign(fn, { device, function: number });
  const place = `${formatSlot(fn)} of bus ${bus.name}`;
  const occupant = occupantOf(bus, device, number);
  if (occupant)
    throw new InputError(`Address ${place} is taken by ${nameOf(occupant)}. Give one of them another addr.`);
  if (device === 0 && bus.refusesSlotZero)
    throw new InputError(`The hot-plug controller of bus ${bus.name} has no slot 0. Give an addr from 1 to 1f.`);

  new WritableBlock(fn.config).set(headerType.multiFunction, Number(multifunction));
  const sharers = [...bus.functions.filter((each) => each.device === device), fn];
  const first = sharers.find((each) => each.function === 0);
  if (first && sharers.length > 1 && !isMultifunction(first))
    throw new InputError(
      `Address ${place} is in a slot with several functions, but function 0 is a single one. Add multifunction=on to ${nameOf(first)}.`,
    );
  bus.functions.push(fn);
  bus.functions.sort((a, b) => a.device - b.device || a.function - b.function);
}

/** What QEMU lets pass, though a guest will not find the device. */
export function hiddenFunctions(bus: Bus): string[] {
  const isLink = bus.role === 'root-port' || bus.role === 'downstream-port';
  return bus.functions.flatMap((fn) => {
    const subject = `${nameOf(fn)} at ${formatSlot(fn)} of bus ${bus.name}`;
    if (!occupantOf(bus, fn.device, 0))
      return [`${subject} has no function 0 beside it, so a guest will not find it. Put a device there.`];
    return isLink && fn.device > 0
      ? [`${subject} is behind a port, where a guest looks only at slot 0. Give it a port of its own.`]
      : [];
  });
}
