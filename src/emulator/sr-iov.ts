/** Virtual functions coming and going. */
import { routingId, shortAddress, type Address } from '../pci/address';
import { ConfigSpace, EXTENDED_SIZE } from '../pci/config-space';
import { MAX_FUNCTIONS } from '../pci/limits';
import { FIRST_VF_BAR_INDEX, type PciFunction, type StatedBar } from '../pci/machine';
import { InputError } from '../pci/problems';
import { vfBarsOf } from '../registers/bars';
import { WritableBlock, type Block } from '../registers/block';
import { standardHeader } from '../registers/capability';
import { sriov, vfCounts, vfDeviceId, vfRouting } from '../registers/extended/sr-iov';
import { capabilityBlock } from '../registers/function-capabilities';
import { classCode, deviceId, revisionId, status, vendorId } from '../registers/headers/common';
import { capabilitiesPointer } from '../registers/headers/shared';
import { subsystemIds } from '../registers/headers/type0';
import { headerBlock, idsOf, isBridge } from '../registers/identity';
import { express, expressCapabilities } from '../registers/standard/express';
import { deviceCapabilities } from '../registers/standard/express/device';
import { deviceCapabilities2 } from '../registers/standard/express/device-2';
import { linkCapabilities } from '../registers/standard/express/link';
import { indices, type Table } from '../registers/table';
import type { LiveFunction } from './register-write';

const EXPRESS_OFFSET = 0x40;

/** A routing id, counted from the first bus under the function's bridge. */
const placeOf = (fn: PciFunction) => ((fn.busOffset ?? 0) << 8) | (fn.device << 3) | fn.function;

/** Where each virtual function lies while VF Enable is set. Undefined if the input does not say. */
function virtualPlaces(fn: PciFunction): number[] | undefined {
  const block = capabilityBlock(fn, sriov);
  const fields = [vfCounts.enabled, vfCounts.total, vfRouting.offset, vfRouting.stride];
  const [count, total, offset, stride] = fields.map((field) => block?.read(field));
  if (count === 0 || offset === 0) return [];
  if (count === undefined || offset === undefined || stride === undefined) return undefined;
  return indices(Math.min(count, total ?? count, stride ? count : 1)).map(
    (index) => placeOf(fn) + offset + index * stride,
  );
}

/** The virtual functions that are there, each with its number. One that has SR-IOV itself is a physical function in the way. */
function presentVirtualFunctions({ fn, siblings }: LiveFunction): Map<PciFunction, number> {
  const numbers = new Map(virtualPlaces(fn)?.map((place, index) => [place, index]));
  const found = siblings.filter(
    (each) => numbers.has(placeOf(each)) && !isBridge(each) && !capabilityBlock(each, sriov),
  );
  return new Map(found.map((each) => [each, numbers.get(placeOf(each))!]));
}

function copyRegisters(from: Block | undefined, to: WritableBlock, tables: Table[]): void {
  for (const field of tables.flatMap(({ register }) => register.fields)) {
    const value = from?.read(field);
    if (value === undefined) to.forget(field);
    else to.set(field, value);
  }
}

/** What the specification makes every virtual function have: a header and the PCI Express capability. */
function virtualConfig(physical: PciFunction): ConfigSpace {
  const config = ConfigSpace.of(new Uint8Array(EXTENDED_SIZE));
  const [header, capability] = [new WritableBlock(config), new WritableBlock(config, EXPRESS_OFFSET)];
  for (const id of [vendorId, deviceId]) header.set(id.value, 0xffff);
  copyRegisters(headerBlock(physical), header, [revisionId, classCode, subsystemIds]);
  header.set(status.capabilitiesList, 1);
  header.set(capabilitiesPointer.pointer, EXPRESS_OFFSET >> 2);
  capability.set(standardHeader.id, express.id);
  const shared = [expressCapabilities, deviceCapabilities, linkCapabilities, deviceCapabilities2];
  copyRegisters(capabilityBlock(physical, express), capability, shared);
  capability.set(deviceCapabilities.functionReset, 1);
  return config;
}

export function addVirtualFunctions(live: LiveFunction, address: Address): void {
  const { emulator, fn, siblings } = live;
  const places = virtualPlaces(fn);
  if (!places) {
    throw new InputError(
      `The input does not give NumVFs, First VF Offset and VF Stride of ${shortAddress(address)}, so its virtual functions cannot be placed. Open the output of \`sudo lspci -nnvvvxxxx\`.`,
    );
  }
  if (emulator.tree.nodes.length + places.length > MAX_FUNCTIONS)
    throw new InputError('That would make more than 65,536 functions, which is the limit. Lower NumVFs first.');
  const taken = new Set(siblings.map(placeOf));
  const config = virtualConfig(fn);
  const { numaNode } = fn.facts;
  const facts = { vendorId: idsOf(fn).vendor, deviceId: capabilityBlock(fn, sriov)!.read(vfDeviceId.value), numaNode };
  for (const place of places) {
    if (taken.has(place) || routingId(address) + place - placeOf(fn) > 0xffff) continue;
    const slot = { device: (place >> 3) & 31, function: place & 7, ...(place > 0xff && { busOffset: place >> 8 }) };
    siblings.push({ ...slot, config, facts, children: [] });
  }
  siblings.sort((a, b) => placeOf(a) - placeOf(b));
  sliceVfBars(live);
  emulator.noteChange(fn);
}

/** Call it while NumVFs still holds the number that were made. */
export function removeVirtualFunctions(live: LiveFunction): void {
  const virtual = presentVirtualFunctions(live);
  for (const each of live.siblings.splice(0)) if (!virtual.has(each)) live.siblings.push(each);
  live.emulator.noteChange(live.fn);
}

/** Gives each virtual function its part of each VF BAR. Its own BAR registers read zero, so these are facts. */
export function sliceVfBars(live: LiveFunction): void {
  const bars = vfBarsOf(live.fn);
  for (const [virtual, number] of presentVirtualFunctions(live)) {
    const slices = bars.map(({ index, kind, prefetchable, base, size }): StatedBar => {
      const distance = number === 0 ? 0n : size && size * BigInt(number);
      const start = base === undefined || distance === undefined ? undefined : base + distance;
      const stated = live.fn.facts.bars?.find((bar) => bar.index === index);
      const place =
        start !== undefined && stated?.base !== undefined && stated.busBase !== undefined
          ? { base: start + stated.base - stated.busBase, busBase: start }
          : { base: start };
      return { index: index - FIRST_VF_BAR_INDEX, kind, prefetchable, ...place, size, origin: 'virtual' };
    });
    // Replacing the facts, where `own` would copy 4 KiB too, lets the virtual functions go on sharing their bytes.
    virtual.facts = { ...virtual.facts, bars: slices };
  }
}
