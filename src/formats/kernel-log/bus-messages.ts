/** Messages about buses and host bridges. */
import type { StatedAperture } from '../../pci/host';
import { WINDOW_KINDS } from '../../pci/machine';
import { rangeAt } from '../../pci/range';
import { detached } from '../text/lines';
import { addRange, bridgeTo, busOf, removeBuses, tell, type Boot, type LoggedBus, type Message } from './boot';
import { fromHex, parseResource } from './resource-text';
import { apply, windowKindOf } from './resources';

export const HOST_BRIDGE = /(?:(\S{1,80}): )?PCI host bridge to bus ([0-9a-f]{4,8}):([0-9a-f]{2})$/;
const ACPI_ROOT =
  /PCI Root Bridge \[\w{1,8}\] \((?:domain ([0-9a-f]{4}) \[bus |([0-9a-f]{4}):)([0-9a-f]{2})(?:-([0-9a-f]{2}))?/;
const TREE_RANGE =
  /(?:^|(\S{1,80}): |PCI: ) *(IB )?(IO|MEM) 0x([0-9a-f]{1,16})\.\.0x([0-9a-f]{1,16}) -> 0x([0-9a-f]{1,16})( Prefetch)?/;
const BUS_RANGE = /\[bus ([0-9a-f]{2})(?:-([0-9a-f]{2}))?\]/;
const MAX_CONTROLLERS = 1024;

function addAperture(apertures: StatedAperture[], text: string, statesTranslation: boolean): void {
  const printed = parseResource(text);
  if (printed?.base === undefined || !printed.size) return;
  const translated = /\((?:bus|PCI) address \[0x([0-9a-f]{1,16})-/.exec(text);
  // What follows the range may be a translation that is cut off.
  const isPlain = statesTranslation && text.endsWith(']');
  const busBase = translated ? fromHex(translated[1]!) : isPlain ? printed.base : undefined;
  addRange(apertures, {
    space: printed.space,
    ...rangeAt(printed.base, printed.size),
    ...(printed.prefetchable && { prefetchable: true }),
    ...(busBase !== undefined && { busBase }),
  });
}

/** `pci_bus 0000:00: …`. */
export function readBusMessage(boot: Boot, bus: LoggedBus, body: string, message: Message): void {
  const line = tell(bus.story, message);
  const bridge = bridgeTo(boot, bus);
  const range = BUS_RANGE.exec(body);
  const last = range ? parseInt(range[2] ?? range[1]!, 16) : undefined;
  let match;
  if (body.startsWith('root bus resource')) {
    bus.isRoot = true;
    if (range) bus.lastBus = last;
    else addAperture(bus.apertures, body, true);
  } else if ((match = /^on NUMA node (\d{1,5})/.exec(body))) bus.numaNode = Number(match[1]);
  else if ((match = /end is updated to ([0-9a-f]{2})$/.exec(body))) {
    if (bridge) bridge.subordinate = parseInt(match[1]!, 16);
    else if (bus.isRoot) bus.lastBus = parseInt(match[1]!, 16);
  } else if (range && body.endsWith('is released')) {
    // A bus goes only with the bridge that leads to it.
    removeBuses(boot, bus.domain, bus.bus, bus.bus);
    if (bridge) bridge.isRemoved = true;
    bus.isAnnounced = false;
  } else if ((match = /^resource (\d{1,3}) \[/.exec(body))) {
    const printed = parseResource(body);
    if (!printed) return;
    boot.listedSpaces.add(printed.space);
    if (bus.isRoot) return addAperture(bus.listedApertures, body, false);
    // Higher numbers are what a subtractive bridge inherits.
    if (!bridge || Number(match[1]) >= WINDOW_KINDS.length) return;
    // The list has every open window, and the kernel closes the others without a word.
    const isFirst = !/: resource \d+ \[/.test(bus.story.lines.at(-2)?.text ?? '');
    if (isFirst && boot.listedSpaces.size === 2)
      for (const kind of WINDOW_KINDS) apply(bridge, kind, 'released', undefined, message, line);
    apply(bridge, windowKindOf(printed), 'found', printed, message, line);
  } else if (/unassigned|can ?not/.test(body)) line.outcome = 'error';
}

/** Whether the message is one of those that describe a host bridge without naming a bus in front. */
export function readHostMessage(boot: Boot, message: Message): boolean {
  const { text } = message;
  let match;
  if (text.includes('PCI host bridge to') && (match = HOST_BRIDGE.exec(text))) {
    const bus = busOf(boot, parseInt(match[2]!, 16), parseInt(match[3]!, 16));
    // A controller that is probed again starts afresh.
    if (bus.isAnnounced) bus.apertures = [];
    bus.isRoot = bus.isAnnounced = true;
    const controller = boot.controllerRanges.has(match[1] ?? '') ? (match[1] ?? '') : '';
    bus.firmwareApertures = boot.controllerRanges.get(controller) ?? bus.firmwareApertures;
    boot.controllerRanges.delete(controller);
    tell(bus.story, message);
  } else if (text.includes('PCI Root Bridge') && (match = ACPI_ROOT.exec(text))) {
    const bus = (boot.acpiRoot = busOf(boot, parseInt(match[1] ?? match[2]!, 16), parseInt(match[3]!, 16)));
    bus.isRoot = true;
    if (match[1]) bus.lastBus ??= parseInt(match[4] ?? match[3]!, 16);
    tell(bus.story, message);
  } else if (/^(?:acpi|pci_root) (?:PNP0A0[38]|ACPI0016):/.test(text)) {
    if (!boot.acpiRoot) return true;
    tell(boot.acpiRoot.story, message);
    if (/: host bridge window \[[^\]]*\](?: \(PCI address.*)?$/.test(text))
      addAperture(boot.acpiRoot.firmwareApertures, text, true);
  } else if (text.includes('..0x') && (match = TREE_RANGE.exec(text))) {
    const [, name = '', isInbound, type, base, limit, busBase, prefetch] = match;
    // The kernel numbers I/O ports by itself, so the CPU address of an I/O range is not where its BARs are said to be.
    if (isInbound || type === 'IO' || boot.controllerRanges.size >= MAX_CONTROLLERS) return true;
    const controller = name === 'PCI' || name === 'OF' ? '' : detached(name);
    const ranges = boot.controllerRanges.get(controller) ?? [];
    boot.controllerRanges.set(controller, ranges);
    const range = { base: fromHex(base!), limit: fromHex(limit!), busBase: fromHex(busBase!) };
    addRange(ranges, { space: 'memory', ...range, ...(prefetch && { prefetchable: true }) });
  } else return false;
  return true;
}
