import { shortAddress } from '../../../../pci/address';
import { namesOf } from '../../../naming';
import type { OpenMachine } from '../../../open-machine';
import type { Rule } from '../../rule';
import { hasSlot } from './link-kind';
import { bandwidthOf, bestOf, lacksExpress, linksIn, movesBulkData, servedBy, type DeviceLink } from './machine-links';
import { endsOf, lossText, named, rateEvidence, rateText } from './wording';

/** Gen3 x4, in GB/s. Smaller devices seldom fill their link. */
const DEMANDING = 3.9;

/** A card in a slot with too few lanes. A slot one generation older, or a GPU on eight lanes, is an ordinary build. */
function isInWrongSlot(open: OpenMachine, link: DeviceLink): boolean {
  const served = servedBy(open, link);
  if (!movesBulkData(open, served) || bandwidthOf(link.deviceMost)! < DEMANDING || hasSlot(link.port!) === false)
    return false;
  const share = bestOf(link).width! / link.deviceMost.width!;
  return share <= (namesOf(open, served).category === 'display' ? 1 / 4 : 1 / 2);
}

export const linkLimitedByPort: Rule = {
  id: 'link-limited-by-port',
  title: 'Device faster than its port',
  check(open, report) {
    for (const link of linksIn(open).values()) {
      const { port, device, portMost, deviceMost } = link;
      if (link.kind !== 'wired' || link.now.width === 0 || lacksExpress(device)) continue;
      const best = bestOf(link);
      const [gets, wants] = [bandwidthOf(best), bandwidthOf(deviceMost)];
      if (!gets || !wants) report.unanswered(device);
      if (!gets || !wants || gets >= wants) continue;
      const isPortKnown = port !== undefined && bandwidthOf(portMost) !== undefined;
      const served = servedBy(open, link);
      const subject = `${named(open, served)} supports ${rateText(deviceMost)}`;
      const mayBeIdle = !isPortKnown && best.width === deviceMost.width && namesOf(open, served).category === 'display';
      const isWarning = isPortKnown && isInWrongSlot(open, link);
      report.fault({
        severity: isWarning ? 'warning' : 'note',
        nodes: endsOf(link),
        message: isPortKnown
          ? `${subject}, but port ${shortAddress(port.address)} offers only ${rateText(portMost)}.`
          : `${subject} and runs at ${rateText(best)}; the input does not say whether its port could do more.`,
        cost: mayBeIdle
          ? 'Probably nothing: an idle GPU slows its link to save power. Look again under load.'
          : `${lossText(best, deviceMost)}${isWarning ? '' : ' That matters only if the device can fill the link.'}`,
        evidence: rateEvidence(link, 'speed', 'width'),
        harm: (1 - gets / wants) * (movesBulkData(open, served) ? 0.7 : 0.2),
        fixes: () => [
          isPortKnown
            ? {
                summary: `Move it, if it is a card, to a slot that offers ${rateText(deviceMost)}`,
                risk: 'Its address changes, and so may its interface name and NUMA node.',
              }
            : {
                summary: 'Capture the whole machine, to see both ends',
                copy: 'sudo lspci -nnvvvxxxx > pci.txt',
                risk: 'None.',
              },
        ],
      });
    }
  },
};
