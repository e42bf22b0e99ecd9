/** Messages about one function: `pci 0000:00:1c.0: …`. */
import { parseAddress, type Address } from '../../pci/address';
import type { Link } from '../../pci/machine';
import { HeaderLayout } from '../../registers/headers/common';
import { PortType } from '../../registers/standard/express';
import { detached } from '../text/lines';
import { busOf, functionOf, removeBuses, tell } from './boot';
import type { Boot, KeptLine, LoggedFunction, Message } from './boot';
import { readErrorReport } from './error-reports';
import { readResource } from './resources';

export const DISCOVERY = /^\[([0-9a-f]{4}):([0-9a-f]{4})\](?: type ([0-9a-f]{1,2})(?: class 0x([0-9a-f]{6}))?|$)/;
const BRIDGE_TO =
  /^(PCI|CardBus) bridge(?: to \[bus ([0-9a-f]{2})(?:-([0-9a-f]{2}))?\]|, secondary bus [0-9a-f]{4}:([0-9a-f]{2}))/;
const LINK = String.raw`(?:([\d.]{1,5}) GT/s|Unknown(?: speed)?)(?: PCIe)? x(\d{1,3}) link`;
const BANDWIDTH = new RegExp(
  String.raw`available PCIe bandwidth(?: \(${LINK}|, limited by ${LINK} at (\S+)(?: \(capable of [\d.]+ Gb/s with ${LINK})?)`,
);
const PROBE_FAILURE = /^probe (?:with driver \S+ )?failed/;
const BAD_NEWS =
  /\b(?:fail(?:ed|ure)|error|timed? ?out|unable to|not ready|inaccessible|fallen off|giving up|refused to|link down)\b/i;
/** A failure to grow a window by what hot-plug might need takes nothing away. */
const HARMLESS = /failed to (?:expand|add)|error containment capabilities/;
const NO_BUS_NUMBERS = /No bus number available|devices behind bridge are unusable/;

/** `speaker` is the bound driver, or "pci" while there is none, or undefined where the message does not say. */
export function readFunctionMessage(
  boot: Boot,
  address: Address,
  speaker: string | undefined,
  body: string,
  message: Message,
) {
  const fn = functionOf(boot, address);
  const line = tell(fn.story, message);
  const discovery = DISCOVERY.exec(body);
  if (discovery) return discover(boot, fn, discovery, body);
  if (speaker === 'pci' || PROBE_FAILURE.test(body)) delete fn.facts.driver;
  else if (speaker && fn.facts.driver !== speaker) fn.facts.driver = detached(speaker);

  const isError = readErrorReport(boot, fn, body);
  const isResource = !isError && readResource(boot, fn, body, message, line);
  // A filter may have dropped the line that found it again.
  if (isResource && fn.isRemoved && speaker === 'pci' && body.includes('assign')) fn.isRemoved = false;
  if (isError || isResource || readBridge(boot, fn, body, line) || readOther(boot, fn, body)) fn.isDescribed = true;
  if (isError || (BAD_NEWS.test(body) && !HARMLESS.test(body))) line.outcome ??= 'error';
}

const PORT_TYPES = [
  ['PCIe Endpoint', PortType.endpoint],
  ['PCIe Legacy Endpoint', PortType.legacyEndpoint],
  ['PCIe Root Port', PortType.rootPort],
  ['Upstream Port', PortType.upstreamPort],
  ['Downstream Port', PortType.downstreamPort],
  ['PCIe to PCI/PCI-X bridge', PortType.toPciBridge],
  ['PCI/PCI-X to PCIe bridge', PortType.fromPciBridge],
  ['Integrated Endpoint', PortType.integratedEndpoint],
  ['Event Collector', PortType.eventCollector],
] as const;

function discover(boot: Boot, fn: LoggedFunction, match: RegExpExecArray, body: string): void {
  const [vendorId, deviceId, layout, classCode] = match.slice(1).map((digits) => parseInt(digits, 16));
  if (fn.isDiscovered || fn.isRemoved) {
    for (const [key, resource] of fn.resources) {
      // Earlier complaints stay, for the new scan to mend.
      if (resource.complaints.length === 0) fn.resources.delete(key);
      else fn.resources.set(key, { complaints: resource.complaints });
    }
    if (fn.facts.vendorId !== vendorId || fn.facts.deviceId !== deviceId) [fn.reports, fn.announced] = [[], []];
    fn.facts = {};
    fn.secondary = fn.subordinate = fn.totalVfs = fn.layout = fn.classCode = fn.programmingInterface = undefined;
  }
  fn.isDiscovered = fn.isDescribed = true;
  fn.isRemoved = false;
  Object.assign(fn.facts, { vendorId, deviceId });
  // A function that does not answer shows as type 7f.
  if (!match[4] || layout! > HeaderLayout.cardbus) return;
  fn.layout = layout;
  // Up to 3.3 the type has one digit, and the class lacks its programming interface.
  if (match[3]!.length === 1 && classCode! <= 0xffff) fn.classCode = classCode;
  else [fn.classCode, fn.programmingInterface] = [classCode! >> 8, classCode! & 0xff];
  const portType = PORT_TYPES.find(([words]) => body.endsWith(words))?.[1];
  if (portType !== undefined) fn.facts.portType = portType;
  if (body.includes(' PCIe Root ')) busOf(boot, fn.address.domain, fn.address.bus).isRoot ??= true;
}

function readBridge(boot: Boot, fn: LoggedFunction, body: string, line: KeptLine): boolean {
  const { domain, bus } = fn.address;
  const match = BRIDGE_TO.exec(body);
  if (match) {
    const [, type, first, last, only] = match;
    const secondary = parseInt(first ?? only!, 16);
    fn.layout = type === 'PCI' ? HeaderLayout.bridge : HeaderLayout.cardbus;
    if (secondary <= bus) return true;
    [fn.secondary, fn.subordinate] = [secondary, first ? parseInt(last ?? first, 16) : undefined];
    busOf(boot, domain, secondary).bridge = fn;
  } else if (body.startsWith('bridge configuration invalid')) {
    fn.layout ??= HeaderLayout.bridge;
    fn.secondary = fn.subordinate = undefined;
  } else if (NO_BUS_NUMBERS.test(body)) {
    fn.layout ??= HeaderLayout.bridge;
    fn.facts.failures = [{ resource: 'bus' }];
    line.outcome = 'failed';
  } else if (/Slot ?\([^)]{1,20}\): (?:Card not present|Link Down)$|Card not present on Slot/i.test(body)) {
    fn.layout ??= HeaderLayout.bridge;
    // A conventional bus has several slots, and the message does not say which device sat in this one.
    if (fn.secondary !== undefined && fn.facts.driver !== 'shpchp')
      removeBuses(boot, domain, fn.secondary, fn.subordinate ?? fn.secondary);
  } else return false;
  return true;
}

function readOther(boot: Boot, fn: LoggedFunction, body: string): boolean {
  let match;
  if ((match = /^Adding to iommu group (\d{1,9})/.exec(body))) fn.facts.iommuGroup = Number(match[1]);
  else if (body.startsWith('Removing from iommu group')) fn.isRemoved = true;
  else if ((match = BANDWIDTH.exec(body))) {
    const [, fullSpeed, fullWidth, speed, width, limiter = '', maxSpeed = fullSpeed, maxWidth = fullWidth] = match;
    const most = linkOf(maxSpeed, maxWidth);
    if (most) fn.facts.link = { ...(fullWidth && most), maxSpeed: most.speed, maxWidth: most.width };
    const [narrowest, address] = [linkOf(speed, width), parseAddress(limiter)];
    if (narrowest && address) {
      const port = functionOf(boot, address);
      port.facts.link = { ...port.facts.link, ...narrowest };
    }
  } else return false;
  return true;
}

/** A function without a link of its own gets an unknown speed and a width that cannot be. */
function linkOf(speed: string | undefined, width: string | undefined): Link | undefined {
  const lanes = Number(width);
  return Number(speed) > 0 && lanes > 0 && lanes <= 32 ? { speed: Number(speed), width: lanes } : undefined;
}
