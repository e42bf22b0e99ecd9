/** Linux working inside a layout that it inherits: at boot, and then on each hot-add, rescan and BAR resize. */
import { WINDOW_KINDS } from '../../pci/machine';
import { assignBus, assignFrom, assignRootBus, makeRoomFor } from './assignment';
import { busesBehind, claimsOn, devicesUnder, homeOf, windowOf, type Bus, type Claim, type Device } from './claims';
import { keep, release } from './regions';
import type { Rules } from './rules';
import { sizeWindows } from './sizing';
import { grant } from './spare-space';

/** Returns how many rounds the boot took. */
export function replayRootBus(root: Bus, rules: Rules): number {
  const everything = devicesUnder(root);
  const resizes = everything.flatMap(shrinkUntilResized);
  const latecomers = everything.filter(({ inheritance }) => inheritance?.arrival);
  const arrivals = [...new Set(latecomers.map(({ bus }) => bus))].map((bus) => ({ bus, devices: bus.devices }));
  for (const { bus, devices } of arrivals) bus.devices = devices.filter(({ inheritance }) => !inheritance?.arrival);

  keepPlaces(devicesUnder(root), rules);
  const rounds = assignRootBus(root, rules);

  for (const { bus, devices } of arrivals) {
    bus.devices = devices;
    keepPlaces(devicesUnder({ ...bus, devices: devices.filter(({ inheritance }) => inheritance?.arrival) }), rules);
    if (bus.bridge && devices.some(({ inheritance }) => inheritance?.arrival === 'hot-add')) hotAdd(bus.bridge, rules);
    else rescan(root, rules);
  }
  for (const { claim, size } of resizes) resize(claim, size, rules);
  return rounds;
}

function keepPlaces(devices: Device[], rules: Rules): void {
  for (const { claims, inheritance } of devices)
    for (const claim of claims) {
      const place = inheritance?.places.find(({ resource }) => resource === (claim.bar?.index ?? claim.kind));
      if (place) keep(claim, place.range, rules);
    }
}

function shrinkUntilResized({ claims, inheritance }: Device): { claim: Claim; size: bigint }[] {
  const { index, from } = inheritance?.resize ?? {};
  const claim = claims.find(({ bar }) => bar && bar.index === index);
  if (!claim || !from || claim.size <= from) return [];
  const { size } = claim;
  setBarSize(claim, from);
  return [{ claim, size }];
}

function setBarSize(claim: Claim, size: bigint): void {
  Object.assign(claim, { bar: { ...claim.bar, size }, size, alignment: size });
}

/** What has no place asks afresh. Only a window that was just released remembers its size. */
function askAgain(claims: Claim[], remembersSize = false): void {
  for (const claim of claims.filter(({ place }) => !place)) {
    const { bar, kind, owner } = claim;
    const former = owner.inheritance?.formerSizes?.find(({ resource }) => resource === kind)?.size ?? 0n;
    const size = bar ? bar.size * BigInt(bar.copies) : remembersSize ? claim.size : former;
    Object.assign(claim, { size, wish: undefined, isWithdrawn: false });
  }
}

const claimsUnder = (bus: Bus) => devicesUnder(bus).flatMap(({ claims }) => claims);
const claimsFrom = (port: Device) => [...port.claims, ...claimsUnder(port.secondary!)];

const assignPort = (port: Device, rules: Rules): Claim[] => {
  assignBus(port.bus, rules, port.claims);
  return assignFrom(port.secondary!, rules);
};

/** Two tries, whatever `pci=realloc` says. Between them windows are released, but none above the port's own. */
function hotAdd(port: Device, rules: Rules): void {
  for (const isLast of [false, true]) {
    askAgain(claimsFrom(port), isLast);
    sizeWindows(port.secondary!, rules, true);
    for (const kind of WINDOW_KINDS) {
      const window = windowOf(port, kind);
      const base = window?.place?.base ?? window?.alignment;
      if (window) grant(port, kind, base!, base! + window.size);
    }
    const failed = assignPort(port, rules);
    if (failed.length === 0 || isLast) return;
    for (const claim of failed) makeRoomFor(claim, claim.owner.bus, true);
  }
}

/** One try, which releases nothing. */
function rescan(root: Bus, rules: Rules): void {
  askAgain(claimsUnder(root));
  for (const behind of busesBehind(root)) sizeWindows(behind, rules, true);
  assignFrom(root, rules);
}

/** The driver gives back its BARs of that type, and the kernel each window above that is then empty. One try follows. */
function resize(claim: Claim, size: bigint, rules: Rules): void {
  const { owner } = claim;
  const alike = owner.claims.filter(({ kind, isWide }) => kind === claim.kind && isWide === claim.isWide);
  for (const each of alike) release(each);
  setBarSize(claim, size);
  const released = [...alike];
  for (let window = homeOf(claim); window; window = homeOf(window)) {
    const { inside } = window;
    if (inside && claimsOn(window.owner.secondary!).some(({ place }) => place?.region === inside)) break;
    release(window);
    released.push(window);
  }
  askAgain(released, true);
  const top = released.at(-1)!.owner;
  if (top === owner) assignBus(owner.bus, rules, alike);
  else {
    sizeWindows(top.secondary!, rules, true);
    assignPort(top, rules);
  }
}
