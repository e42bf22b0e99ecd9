/** The topology XML that NCCL and RCCL dump, and that cloud vendors write for their virtual machines. */
import { addressKey, formatBus } from '../../pci/address';
import { groupBy } from '../../pci/grouping';
import type { Link } from '../../pci/machine';
import { WritableBlock } from '../../registers/block';
import { classCode, HeaderLayout, headerType } from '../../registers/headers/common';
import { classOf, isBridge } from '../../registers/identity';
import { LINK_SPEEDS } from '../../registers/units';
import type { ListedFunction } from '../listing';
import type { Element } from './parse';
import { learnClass, learnSubsystem, topologyFormat, type TopologyListing } from './topology-file';

export const nccl = topologyFormat({
  format: 'NCCL topology XML',
  root: 'system',
  sign: /<system\s+version=["']\d+["'][^<>]{0,200}>\s*(?:<!--[^<>]{0,2000}>\s*){0,20}<(?:cpu|pci|\/system)\b|<cpu\s[^<>]{0,200}numaid=/,
  nextStep: 'Run the job with `NCCL_TOPO_DUMP_FILE=topology.xml` and open that file.',
  read(root, into) {
    // A job whose GPUs are linked across hosts dumps them all, and their addresses repeat.
    const host = root.children[0]?.attributes.host_hash;
    const lines = new Map<ListedFunction, number>();
    const visit = (element: Element, parent: ListedFunction | undefined, numaNode: number | undefined): void => {
      const listed = element.name === 'pci' ? into.add(element, element.attributes.busid ?? '', parent) : undefined;
      if (listed) {
        describe(listed, element, numaNode);
        lines.set(listed, element.line);
      }
      for (const child of element.children) visit(child, listed && isBridge(listed) ? listed : undefined, numaNode);
    };
    for (const cpu of root.children) {
      const { numaid = '', host_hash: ownHost = host } = cpu.attributes;
      if (ownHost === host) visit(cpu, undefined, /^\d{1,5}$/.test(numaid) ? Number(numaid) : undefined);
      else into.fault(cpu, 'left out for describing another host');
    }
    dropImpossibleParents(into, lines);
  },
});

function numberOf(text: string | undefined, digits: number): number | undefined {
  const match = /^(?:0x)?([0-9a-f]+)$/i.exec(text ?? '');
  return match && match[1]!.length <= digits ? parseInt(match[1]!, 16) : undefined;
}

function describe(listed: ListedFunction, { attributes, children }: Element, numaNode: number | undefined): void {
  const header = new WritableBlock(listed.config);
  const code = numberOf(attributes.class, 6);
  // Files that people write may give the class without its programming interface.
  const hasInterface = /[0-9a-f]{5}/i.test(attributes.class ?? '');
  if (code !== undefined) learnClass(listed, hasInterface ? code >> 8 : code);
  if (code !== undefined && hasInterface) header.learn(classCode.programmingInterface, code & 0xff);
  if (!isBridge(listed) && children.some(({ name }) => name === 'pci'))
    header.learn(headerType.layout, HeaderLayout.bridge);

  const [vendorId, deviceId, subsystemVendor, subsystem] = [
    'vendor',
    'device',
    'subsystem_vendor',
    'subsystem_device',
  ].map((name) => numberOf(attributes[name], 4));
  // A made-up bridge has all zeros or all ones.
  const isVendor = (id: number | undefined): id is number => !!id && id !== 0xffff;
  if (isVendor(vendorId)) Object.assign(listed.facts, { vendorId }, deviceId !== undefined && { deviceId });
  if (isVendor(subsystemVendor) && subsystem !== undefined && classOf(listed) !== undefined)
    learnSubsystem(listed, subsystemVendor, subsystem);

  const link = linkOf(attributes);
  if (link) listed.facts.link = link;
  if (numaNode !== undefined) listed.facts.numaNode = numaNode;
}

/** NCCL records the most that both ends can do, and not how the link runs. */
function linkOf({ link_speed: speedText = '', link_width: widthText }: Element['attributes']): Link | undefined {
  const maxSpeed = Object.values(LINK_SPEEDS).find((speed) => speed === parseFloat(speedText));
  const maxWidth = [1, 2, 4, 8, 12, 16, 32].find((width) => width === Number(widthText));
  return maxSpeed || maxWidth ? { ...(maxSpeed && { maxSpeed }), ...(maxWidth && { maxWidth }) } : undefined;
}

/** A file that people wrote may share one bus among several made-up bridges, which no tree of buses can show. */
function dropImpossibleParents(into: TopologyListing, lines: ReadonlyMap<ListedFunction, number>): void {
  const buses = groupBy(into.listing.functions, ({ address }) => formatBus(address.domain, address.bus));
  for (const members of buses.values()) {
    const isShared = new Set(members.map(({ parent }) => parent && addressKey(parent))).size > 1;
    for (const listed of members) {
      const { parent, address } = listed;
      if (!parent) continue;
      const leadsThere = parent.domain === address.domain ? parent.bus < address.bus : parent.domain > address.domain;
      if (leadsThere && !isShared) continue;
      delete listed.parent;
      into.fault(
        { line: lines.get(listed)! },
        'not shown behind the bridge that the file names, since bus numbers rule that out',
      );
    }
  }
}
