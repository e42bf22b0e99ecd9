/** The XML that hwloc's lstopo exports, versions 1 to 3. */
import type { Link } from '../../pci/machine';
import { WritableBlock } from '../../registers/block';
import { classCode, HeaderLayout, headerType, revisionId } from '../../registers/headers/common';
import { busNumbers } from '../../registers/headers/shared';
import { isBridge } from '../../registers/identity';
import { linkBandwidth } from '../../registers/link';
import type { ListedFunction } from '../listing';
import { detached } from '../text/lines';
import type { Element } from './parse';
import { learnClass, learnSubsystem, topologyFormat, type TopologyListing } from './topology-file';

export const hwloc = topologyFormat({
  format: 'hwloc XML',
  root: 'topology',
  sign: /<!DOCTYPE\s+topology\s|<topology(?:\s[^<>]{0,200})?>\s*(?:<!--[^<>]{0,2000}>\s*)?<object\b/,
  nextStep: 'Run `lstopo --whole-io topology.xml` and open that file.',
  read(root, into) {
    // Version 3 moved the machine's description from its object to the root.
    const release = [root, ...root.children].map((element) => infoOf(element, 'OSRelease')).find(Boolean);
    if (release) into.listing.system = { kernelRelease: release };
    readObjects(root, into, undefined, undefined);
  },
});

const BUS_RANGE = /^([0-9a-f]{4,8}):\[([0-9a-f]{2})-([0-9a-f]{2})\]$/i;
/** Class, ids, subsystem ids, revision and, in later releases, the programming interface. */
const PCI_TYPE =
  /^([0-9a-f]{4})\s+\[([0-9a-f]{4}):([0-9a-f]{4})\]\s+\[([0-9a-f]{4}):([0-9a-f]{4})\]\s+([0-9a-f]{2})(?:\s+([0-9a-f]{2}))?$/i;

const numbersIn = (pattern: RegExp, text = '') =>
  pattern
    .exec(text)
    ?.slice(1)
    .map((digits) => parseInt(digits, 16));

function readObjects(
  holder: Element,
  into: TopologyListing,
  parent: ListedFunction | undefined,
  nodeAbove: number | undefined,
): void {
  for (const element of holder.children) {
    if (element.name !== 'object') continue;
    const { type, nodeset, pci_busid: addressText, bridge_pci: busRange } = element.attributes;
    const numaNode = nodeset === undefined ? nodeAbove : onlyNodeIn(nodeset);
    const [domain, secondary, subordinate] = numbersIn(BUS_RANGE, busRange) ?? [];
    if (busRange !== undefined && domain === undefined) into.fault(element, 'shown without unreadable bus numbers');
    const isFunction = addressText !== undefined || type === 'PCIDev';
    const listed = isFunction ? into.add(element, addressText ?? '', parent) : undefined;
    if (listed) {
      describe(listed, element, into);
      if (numaNode !== undefined) listed.facts.numaNode = numaNode;
      if (type === 'Bridge') learnBridge(listed, secondary, subordinate);
    } else if (!isFunction && domain !== undefined) {
      // A host bridge's range ends at the last bus in use, which need not be the last that it forwards.
      (into.listing.buses ??= []).push({
        domain,
        bus: secondary!,
        isRoot: true,
        facts: numaNode === undefined ? {} : { numaNode },
      });
    }
    readObjects(element, into, listed && isBridge(listed) ? listed : undefined, numaNode);
  }
}

function learnBridge(listed: ListedFunction, secondary: number | undefined, subordinate: number | undefined): void {
  const header = new WritableBlock(listed.config);
  if (!isBridge(listed)) header.learn(headerType.layout, HeaderLayout.bridge);
  if (secondary === undefined || subordinate === undefined) return;
  header.learn(busNumbers.secondary, secondary);
  header.learn(busNumbers.subordinate, subordinate);
}

function describe(listed: ListedFunction, element: Element, into: TopologyListing): void {
  const stated = {
    vendorName: infoOf(element, 'PCIVendor'),
    deviceName: infoOf(element, 'PCIDevice'),
    slot: infoOf(element, 'PCISlot'),
    link: onlyLinkWith(Number(element.attributes.pci_link_speed)),
  };
  Object.assign(listed.facts, Object.fromEntries(Object.entries(stated).filter(([, value]) => value)));

  const numbers = numbersIn(PCI_TYPE, element.attributes.pci_type);
  if (!numbers) return into.fault(element, 'shown without ids, for want of a readable pci_type');
  const [classId, vendorId, deviceId, subsystemVendor, subsystem, revision, programmingInterface] = numbers;
  Object.assign(listed.facts, { vendorId, deviceId });
  learnClass(listed, classId!);
  const header = new WritableBlock(listed.config);
  header.learn(revisionId.value, revision!);
  // hwloc writes zero for an interface that it never read, as when it converts an older file.
  if (programmingInterface) header.learn(classCode.programmingInterface, programmingInterface);
  // Early releases kept only the low byte of each subsystem id.
  if (element.attributes.type !== 'Bridge' && (subsystemVendor! > 0xff || subsystem! > 0xff))
    learnSubsystem(listed, subsystemVendor!, subsystem!);
}

function infoOf({ children }: Element, name: string): string | undefined {
  const value = children.find((child) => child.name === 'info' && child.attributes.name === name)?.attributes.value;
  return value && detached(value.replace(/\s+/g, ' ').trim());
}

/** A node set is 32-bit words, the highest first, of which those that are zero may be empty. */
function onlyNodeIn(nodeset: string): number | undefined {
  const words = nodeset.split(',').map(Number).reverse();
  const used = words.filter((word) => word !== 0);
  const bit = used.length === 1 ? Math.log2(used[0]!) : NaN;
  return Number.isInteger(bit) ? 32 * words.indexOf(used[0]!) + bit : undefined;
}

const LINKS = [2.5, 5, 8, 16, 32, 64].flatMap((speed) => [1, 2, 4, 8, 16].map((width) => ({ speed, width })));

/** hwloc gives only GB/s, and most values fit several links: 15.75 is Gen3 x16, Gen4 x8 or Gen5 x4. */
function onlyLinkWith(bandwidth: number): Link | undefined {
  // Releases differ in the encoding overhead that they assume for Gen6.
  const errorOf = ({ speed, width }: Required<Pick<Link, 'speed' | 'width'>>) =>
    Math.abs(bandwidth / linkBandwidth(speed, width) - 1);
  const fitting = LINKS.filter((link) => errorOf(link) < (link.speed === 64 ? 0.06 : 0.001));
  return fitting.length === 1 && errorOf(fitting[0]!) < 0.001 ? { ...fitting[0] } : undefined;
}
