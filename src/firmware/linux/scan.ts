/** Finds the functions of a root bus, and numbers its buses with room for hot-plug. */
import type { ConfigAccess } from '../../emulator/config-access';
import { routingId } from '../../pci/address';
import { counted, hex } from '../../pci/numbers';
import { Block } from '../../registers/block';
import type { CapabilityDefinition } from '../../registers/capability';
import { sriov, vfCounts, vfRouting } from '../../registers/extended/sr-iov';
import { classCode, HeaderLayout, headerType } from '../../registers/headers/common';
import { busNumbers } from '../../registers/headers/shared';
import { express, expressCapabilities, facesDownstream } from '../../registers/standard/express';
import { slotCapabilities } from '../../registers/standard/express/slot';
import { findCapability, walkCapabilities } from '../../registers/walk';
import { BRIDGE_WINDOWS } from '../../registers/windows';
import { enumerate, type BusRange, type FoundBar, type FoundFunction, type FoundWindow } from '../enumerate';
import type { Journal } from '../firmware';
import { BusBlock } from '../function-access';
import type { Bus, Claim, Device, Region } from './claims';
import type { InheritanceAt } from './inheritance';

const CARDBUS_BUS_COUNT = 4;
const [NO_CLASS, HOST_BRIDGE, ISA_BRIDGE, PCI_BRIDGE] = [0x0000, 0x0600, 0x0601, 0x0604];
const SUBTRACTIVE_DECODE = 1;

type FoundBridge = NonNullable<FoundFunction['bridge']> & { device: Device };

/** How far numbering may go, and the bridge whose range is settled, if one sets that limit. */
interface Bound {
  lastBus: number;
  by?: Device;
  isHotAdd?: boolean;
}

export function scanRootBus(
  access: ConfigAccess,
  range: BusRange,
  apertures: Region[],
  hotplugBusCount: number,
  journal: Journal,
  inheritanceAt?: InheritanceAt,
): Bus {
  // Dense numbers reach every function that padded ones can, so sizes are probed under those first.
  const found = enumerate(access, range);
  forgetBusNumbers(found);
  let highest = range.firstBus;

  /** Returns the bridges that are hot-added and need a number, which come when their port's range is settled. */
  const fill = (bus: Bus, number: number, functions: FoundFunction[], bound: Bound): FoundBridge[] => {
    const bridges = functions.flatMap(({ header, bars, bridge }) => {
      const device = deviceAt(new BusBlock(access, { ...header.address, bus: number }), bus, bars, inheritanceAt);
      bus.devices.push(device);
      highest = Math.max(highest, Math.min(lastVirtualBusOf(device.header), bound.lastBus));
      journal.step(device.header.address, `Finds it, with ${counted(bars.length, 'BAR')}`);
      return bridge ? [{ device, ...bridge }] : [];
    });
    const unnumbered = bridges.filter((bridge) => !keepNumbers(bridge, bound));
    const late = unnumbered.filter(({ device }) => !bound.isHotAdd && device.inheritance?.arrival === 'hot-add');
    for (const bridge of unnumbered) if (!late.includes(bridge)) descend(bridge, bound);
    return late;
  };

  const enter = ({ device: bridge, windows, children }: FoundBridge, secondary: number, bound: Bound) => {
    const { header } = bridge;
    highest = secondary;
    header.write(busNumbers.primary, header.address.bus);
    header.write(busNumbers.secondary, secondary);
    header.write(busNumbers.subordinate, bound.lastBus);
    journal.step(header.address, `${bound.by === bridge ? 'Keeps its' : 'Gives it'} bus ${hex(secondary, 2)}`);
    bridge.claims.push(...believedWindows(bridge, windows).map((window) => windowClaim(bridge, window)));
    bridge.secondary = { devices: [], bridge, apertures: [] };
    return fill(bridge.secondary, secondary, children, bound);
  };

  const hotAddWithin = (port: Device, late: FoundBridge[], lastBus: number) => {
    for (const bridge of late) descend(bridge, { lastBus, by: port, isHotAdd: true });
    highest = lastBus;
  };

  const keepNumbers = (bridge: FoundBridge, bound: Bound): boolean => {
    const { header, inheritance } = bridge.device;
    const buses = inheritance?.buses;
    if (!buses || buses.secondary <= header.address.bus || buses.secondary > bound.lastBus) return false;
    const [before, lastBus] = [highest, Math.min(buses.subordinate, bound.lastBus)];
    hotAddWithin(bridge.device, enter(bridge, buses.secondary, { lastBus, by: bridge.device }), lastBus);
    highest = Math.max(before, highest);
    return true;
  };

  const descend = (found: FoundBridge, bound: Bound) => {
    const bridge = found.device;
    const { header } = bridge;
    if (highest >= bound.lastBus) return void (bridge.boundedBy = bound.by);
    const secondary = highest + 1;
    const late = enter(found, secondary, bound);

    const wanted = bridge.isCardbus ? CARDBUS_BUS_COUNT : bridge.isHotplug && !bound.isHotAdd ? hotplugBusCount : 1;
    const spare = Math.min(secondary + wanted - 1, bound.lastBus) - highest;
    if (spare > 0) {
      const who = bridge.isCardbus ? 'A CardBus bridge' : `With hpbussize=${wanted}, a hot-plug bridge`;
      journal.padding(header.address, 'bus', BigInt(spare), `${who} gets at least ${wanted} bus numbers.`);
    }
    hotAddWithin(bridge, late, highest + Math.max(0, spare));
    header.write(busNumbers.subordinate, highest);
    journal.step(header.address, `Ends its buses at ${hex(highest, 2)}`);
  };

  const root: Bus = { devices: [], apertures };
  for (const bridge of fill(root, range.firstBus, found, range)) descend(bridge, range);
  return root;
}

function forgetBusNumbers(functions: FoundFunction[]): void {
  for (const { header, bridge } of functions) {
    if (!bridge) continue;
    forgetBusNumbers(bridge.children);
    for (const field of [busNumbers.primary, busNumbers.secondary, busNumbers.subordinate]) header.write(field, 0);
  }
}

function deviceAt(header: BusBlock, bus: Bus, bars: FoundBar[], inheritanceAt: InheritanceAt | undefined): Device {
  const inheritance = inheritanceAt?.(header.address);
  const layout = header.read(headerType.layout);
  const [base, subclass] = [header.read(classCode.base), header.read(classCode.subclass)];
  const kind = base === undefined || subclass === undefined ? undefined : (base << 8) | subclass;
  const device: Device = {
    header,
    bus,
    inheritance,
    claims: [],
    isBridge: layout === HeaderLayout.bridge || layout === HeaderLayout.cardbus,
    isIsaBridge: kind === ISA_BRIDGE,
    isCardbus: layout === HeaderLayout.cardbus,
    isHotplug: layout === HeaderLayout.bridge && (!!inheritance?.isHotplug || hasHotplugSlot(header)),
    isTransparent: kind === PCI_BRIDGE && header.read(classCode.programmingInterface) === SUBTRACTIVE_DECODE,
    isLeftAlone: layout === HeaderLayout.endpoint && (kind === NO_CLASS || kind === HOST_BRIDGE),
  };
  device.claims = bars.map((bar) => barClaim(device, bar));
  return device;
}

function barClaim(owner: Device, bar: FoundBar): Claim {
  // The kernel counts a ROM as prefetchable.
  const kind = bar.kind === 'io' ? 'io' : bar.prefetchable || bar.kind === 'rom' ? 'prefetchable' : 'memory';
  return { owner, bar, kind, isWide: bar.kind === 'mem64', size: bar.size * BigInt(bar.copies), alignment: bar.size };
}

/** The kernel takes an I/O base that is not zero for a window, even one stuck shut by QEMU's `io-reserve=0`. */
function believedWindows({ header, isCardbus }: Device, windows: FoundWindow[]): FoundWindow[] {
  const registers = BRIDGE_WINDOWS.find(({ kind }) => kind === 'io')!;
  const isStuck = !isCardbus && !windows.some((each) => each.registers === registers) && !!header.read(registers.base);
  return isStuck ? [{ registers, isWide: false }, ...windows] : windows;
}

function windowClaim(owner: Device, window: FoundWindow): Claim {
  const { kind } = window.registers;
  const unseen = owner.inheritance?.unseen.find((each) => each.kind === kind);
  return { owner, window, kind, unseen, isWide: kind !== 'io' && window.isWide, size: 0n, alignment: 1n };
}

function capabilityOf({ reader }: BusBlock, definition: CapabilityDefinition): Block | undefined {
  const found = findCapability(walkCapabilities(reader).capabilities, definition);
  return found && new Block(reader, found.offset);
}

/** SHPC does not count: the kernel reserves nothing for it. */
function hasHotplugSlot(header: BusBlock): boolean {
  const port = capabilityOf(header, express);
  return (
    !!port &&
    facesDownstream(port.read(expressCapabilities.portType)) &&
    port.likely(expressCapabilities.slotImplemented) === 1 &&
    port.likely(slotCapabilities.hotPlug) === 1
  );
}

function lastVirtualBusOf(header: BusBlock): number {
  const block = capabilityOf(header, sriov);
  if (!block?.read(vfCounts.total)) return 0;
  const span = block.likely(vfRouting.stride) * (block.likely(vfCounts.total) - 1);
  return (routingId(header.address) + block.likely(vfRouting.offset) + span) >> 8;
}
