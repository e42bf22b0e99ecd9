/** Writes the finished layout to the registers, and tells the journal why. */
import { FIRST_VF_BAR_INDEX, type WindowKind } from '../../pci/machine';
import { alignUp, formatSize, smaller } from '../../pci/numbers';
import { formatRange, rangeAt } from '../../pci/range';
import { command } from '../../registers/headers/common';
import { closedRange, windowValues } from '../../registers/windows';
import type { Journal } from '../firmware';
import { busesBehind, claimsOn, isRom, isVirtual, type Bus, type Claim, type Device } from './claims';
import { HOTPLUG_OPTIONS, type Rules } from './rules';
import { hotplugRoomOf } from './sizing';

const WINDOW_NAMES: Record<WindowKind, string> = { io: 'I/O', memory: 'memory', prefetchable: 'prefetchable' };

export function titleOf(claim: Claim): string {
  if (!claim.bar) return `${WINDOW_NAMES[claim.kind]} window`;
  return isRom(claim)
    ? 'ROM'
    : isVirtual(claim)
      ? `VF BAR ${claim.bar.index - FIRST_VF_BAR_INDEX}`
      : `BAR ${claim.bar.index}`;
}

export function program(bus: Bus, rules: Rules, journal: Journal): void {
  for (const device of bus.devices) {
    for (const claim of device.claims) {
      write(claim);
      if (claim.window && claim.place) notePadding(claim, rules, journal);
    }
    enableDecoding(device);
    const outcomes = device.claims.flatMap(outcomeOf);
    if (outcomes.length > 0) journal.step(device.header.address, `Assigns ${outcomes.join('; ')}`);
  }
  for (const behind of busesBehind(bus)) program(behind, rules, journal);
}

function write(claim: Claim): void {
  const { owner, bar, window, place, size } = claim;
  if (window) {
    const range = place ? rangeAt(place.base, size) : closedRange(window.registers);
    for (const [field, value] of windowValues(window.registers, range)) owner.header.write(field, value);
  } else if (bar && place && !isRom(claim)) {
    owner.header.writeDword(bar.offset, Number(BigInt.asUintN(32, place.base)));
    if (claim.isWide) owner.header.writeDword(bar.offset + 4, Number(place.base >> 32n));
  }
}

/** The kernel leaves this to drivers, and refuses them a space in which a BAR has no address. */
function enableDecoding({ header, claims, secondary }: Device): void {
  for (const enable of [command.io, command.memory]) {
    const inSpace = claims.filter(
      (claim) => (claim.kind === 'io') === (enable === command.io) && !isRom(claim) && !isVirtual(claim),
    );
    if (inSpace.some(({ place }) => place) && inSpace.every(({ place, window }) => place ?? window))
      header.write(enable, 1);
  }
  if (secondary) header.write(command.busMaster, 1);
}

function outcomeOf(claim: Claim): string[] {
  if (!claim.place) return claim.refusal ? [`nothing to its ${titleOf(claim)}`] : [];
  const note = isRom(claim) ? ' (written only when the ROM is read)' : '';
  return [`${formatRange(rangeAt(claim.place.base, claim.size))} to its ${titleOf(claim)}${note}`];
}

function notePadding({ owner, kind, size, window, inside }: Claim, rules: Rules, journal: Journal): void {
  const used = claimsOn(owner.secondary!).reduce(
    (sum, each) => sum + (each.place?.region === inside ? each.size : 0n),
    0n,
  );
  const step = 1n << window!.registers.shift;
  const content = alignUp(used, step);
  const room = owner.isCardbus ? size : smaller(size, alignUp(hotplugRoomOf(owner, kind, rules), step));
  if (room <= content) return;
  const reason = owner.isCardbus
    ? `Each such window of a CardBus bridge gets ${formatSize(size)}, whatever card is in it.`
    : `A hot-plug bridge gets at least ${formatSize(hotplugRoomOf(owner, kind, rules))} where that fits (pci=${HOTPLUG_OPTIONS[kind]}).`;
  journal.padding(owner.header.address, kind, room - content, reason);
}
