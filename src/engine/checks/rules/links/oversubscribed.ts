import type { FunctionNode } from '../../../../pci/tree';
import { linkOf } from '../../../../registers/link';
import type { Rule } from '../../rule';
import { bandwidthOf, bestOf, linksIn, movesBulkData, servedBy, type DeviceLink } from './machine-links';
import { endsOf, gigabytes, named, rateEvidence, rateText } from './wording';

/** What one link asks of the link above, in GB/s. */
interface Load {
  link: DeviceLink;
  bandwidth: number;
}

/** Encodings differ, so twice the rate is a little under twice the bandwidth. */
const TWICE = 1.9;

export const uplinkOversubscribed: Rule = {
  id: 'uplink-oversubscribed',
  title: 'More bandwidth behind a switch than into it',
  check(open, report) {
    const loadsBySwitch = new Map<FunctionNode, Load[]>();
    for (const link of [...linksIn(open).values()].reverse()) {
      const { device, port, kind } = link;
      const loads = (loadsBySwitch.get(device) ?? []).reverse();
      const demand = loads.reduce((sum, { bandwidth }) => sum + bandwidth, 0);
      // A degraded link has a finding of its own, so each counts at its best.
      const capacity = kind === 'wired' ? bandwidthOf(bestOf(link)) : undefined;
      const isEndpoint = movesBulkData(open, servedBy(open, link));
      // A log gives only what a device supports when a link further up is the narrowest.
      const own = kind === 'wired' && linkOf(device.fn)?.width === undefined ? bandwidthOf(link.deviceMost) : undefined;
      const bandwidth = isEndpoint ? (capacity ?? own) : Math.min(demand, capacity ?? demand);
      if (port?.parent && bandwidth) {
        if (!loadsBySwitch.has(port.parent)) loadsBySwitch.set(port.parent, []);
        loadsBySwitch.get(port.parent)!.push({ link, bandwidth });
      }
      if (kind !== 'wired' || isEndpoint) continue;
      if (!capacity && device.children.some(({ children }) => children.length > 0)) report.unanswered(device);
      if (!capacity || demand <= capacity * 1.05) continue;
      const largest = loads.reduce((a, b) => (b.bandwidth > a.bandwidth ? b : a));
      const starved = servedBy(open, largest.link);
      const isStarved =
        movesBulkData(open, starved) &&
        largest.bandwidth >= TWICE * capacity &&
        bandwidthOf(bestOf(largest.link)) !== undefined;
      const users = loads.length === 1 ? `${named(open, starved)} behind it` : `the ${loads.length} links behind it`;
      report.fault({
        severity: isStarved ? 'warning' : 'note',
        nodes: [...endsOf(link), ...loads.map((load) => load.link.device)],
        message: `${named(open, device)} has a ${rateText(bestOf(link))} uplink of ${gigabytes(capacity)}, and ${users} can carry ${gigabytes(demand)}.`,
        cost:
          largest.bandwidth > capacity * 1.05
            ? `Even alone, ${named(open, starved)} reaches memory at ${gigabytes(capacity)} instead of ${gigabytes(largest.bandwidth)}.`
            : `When all are busy with memory, each gets about ${Math.round((100 * capacity) / demand)}% of its link. Traffic that turns round in the switch is not affected.`,
        evidence: [
          ...rateEvidence(link, 'speed', 'width'),
          ...loads.map((load) => ({ node: load.link.device, text: `Can carry ${gigabytes(load.bandwidth)}.` })),
        ],
        harm: 0.6 * (1 - capacity / demand),
        fixes: () => [
          {
            summary: 'Move the busiest device to a root port of its own',
            risk: 'Its address changes, and its peer traffic then crosses the processor.',
          },
        ],
      });
    }
  },
};
