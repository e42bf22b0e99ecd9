/** Writes the layout into the registers, and turns the devices on. */
import { ROM_INDEX } from '../../pci/machine';
import { prefixedHex } from '../../pci/numbers';
import { formatRange, rangeAt } from '../../pci/range';
import { command, deviceId, vendorId } from '../../registers/headers/common';
import { interruptLine, interruptPin } from '../../registers/headers/shared';
import { bridgeControl } from '../../registers/headers/type1';
import { BRIDGE_WINDOWS, closedRange, readWindow, windowValues } from '../../registers/windows';
import type { Journal } from '../firmware';
import type { BusBlock } from '../function-access';
import { isRootPort } from './bridge-traits';
import { isPciBridge } from './bus-numbers';
import type { Claim } from './claims';
import type { Chipset } from './spaces';
import { allDevices, type Device } from './survey';

const INTEL = 0x8086;
const ICH9_SMBUS = 0x2930;
const PIIX4_POWER_MANAGEMENT = 0x7113;
const IDE_CONTROLLER = 0x0101;
const VGA_CONTROLLER = 0x0300;
/** Command and control ports of the two ISA channels, by BAR. */
const ISA_IDE_PORTS = [0x1f0, 0x3f4, 0x170, 0x374];

export function programRun(run: Claim[], start: bigint, journal: Journal): void {
  let base = start;
  for (const claim of run) {
    const { header } = claim.device;
    if ('bar' in claim) {
      const { offset, index } = claim.bar;
      header.writeDword(offset, Number(base & 0xffffffffn));
      if (claim.is64Bit) header.writeDword(offset + 4, Number(base >> 32n));
      journal.step(header.address, `Puts ${index === ROM_INDEX ? 'its ROM' : `BAR ${index}`} at ${prefixedHex(base)}`);
    } else if (claim.size > 0n) {
      const range = rangeAt(base, claim.size);
      for (const [field, value] of windowValues(claim.window, range)) header.write(field, value);
      const name = `${claim.kind === 'io' ? 'I/O' : claim.kind} window`;
      // A root port with io-reserve=0 ignores the writes, and SeaBIOS never reads them back.
      const text =
        readWindow(header, claim.window) === null
          ? `Keeps ${formatRange(range)} for its ${name}, which stays closed`
          : `Opens its ${name} at ${formatRange(range)}`;
      journal.step(header.address, text);
      programRun(claim.contents, base, journal);
    } else {
      for (const [field, value] of windowValues(claim.window, closedRange(claim.window))) header.write(field, value);
    }
    base += claim.size;
  }
}

/** Decoding goes on everywhere, used or not. Bus mastering is left to drivers. */
export function enableDevices(devices: Device[], journal: Journal): void {
  for (const { header, behind } of allDevices(devices)) {
    for (const flag of [command.io, command.memory, command.systemErrors]) header.write(flag, 1);
    if (behind) header.write(bridgeControl.systemErrors, 1);
  }
  journal.step(undefined, 'Turns on I/O and memory decoding in every function');
}

/** What SeaBIOS does because it knows the chipset: interrupt lines, fixed ports and the way to the display. */
export function setUpChipset(chipset: Chipset, devices: Device[], journal: Journal): void {
  const displays: { bus: number; bridges: Device[] }[] = [];
  const visit = (device: Device, bridges: Device[]) => {
    const { header } = device;
    const pin = header.read(interruptPin.value);
    if (pin) header.write(interruptLine.value, lineOf(chipset, pin, [...bridges, device]));
    applyFixedPlaces(device, journal);
    if (isPciBridge(header) && !device.behind) leaveAsAtPowerOn(header);
    if (device.kind === VGA_CONTROLLER) displays.push({ bus: header.address.bus, bridges });
    for (const child of device.behind?.devices ?? []) visit(child, [...bridges, device]);
  };
  for (const device of devices) visit(device, []);
  const [primary] = displays.sort((a, b) =>
    a.bridges.length && b.bridges.length ? a.bus - b.bus : a.bridges.length - b.bridges.length,
  );
  for (const { header } of primary?.bridges ?? []) {
    header.write(bridgeControl.vga, 1);
    journal.step(header.address, 'Lets it forward the VGA ranges to the primary display');
  }
}

/** SeaBIOS never writes the windows of a bridge without a bus. QEMU starts them at zero, except on a root port. */
function leaveAsAtPowerOn(header: BusBlock): void {
  if (isRootPort(header)) return;
  for (const window of BRIDGE_WINDOWS)
    for (const [field, value] of windowValues(window, { base: 0n, limit: 0n })) header.write(field, value);
}

/** The pin rotates by each device number on the way up. Links A and B go to IRQ 10, C and D to 11. */
function lineOf(chipset: Chipset, pin: number, path: Device[]): number {
  const [top, ...below] = path.map(({ header }) => header.address.device) as [number, ...number[]];
  const atRoot = chipset === 'pc' ? top + 3 : top < 0x19 ? top : 0;
  return below.reduce((sum, device) => sum + device, pin - 1 + atRoot) % 4 < 2 ? 10 : 11;
}

/** These move after the layout is made, so the room that they had in it stays empty. */
function applyFixedPlaces({ header, kind, bars }: Device, journal: Journal): void {
  const intelId = header.read(vendorId.value) === INTEL ? header.read(deviceId.value) : undefined;
  if (intelId === PIIX4_POWER_MANAGEMENT) header.write(interruptLine.value, 9);
  for (const bar of bars) {
    const port =
      kind === IDE_CONTROLLER
        ? ISA_IDE_PORTS[bar.index]
        : intelId === ICH9_SMBUS && bar.index === 4
          ? 0x700
          : undefined;
    if (port === undefined || bar.kind !== 'io') continue;
    header.writeDword(bar.offset, port);
    journal.step(header.address, `Moves BAR ${bar.index} to its fixed port ${prefixedHex(port)}`);
  }
}
