import { linkControl, linkStatus } from '../../../../registers/standard/express/link';
import type { Rule } from '../../rule';
import { endsOf, fieldsOf, named, setpciFix, type Write } from '../links/wording';
import { aspmOf, isNominal, NOMINAL_COST, pairedLinks, readExpress } from './link-settings';

export const commonClockMismatch: Rule = {
  id: 'common-clock-mismatch',
  title: 'Ends of a link disagree about their clock',
  check(open, report) {
    for (const link of pairedLinks(open, report)) {
      const { port, device } = link;
      const ends = endsOf(link);
      const [below, above] = ends.map((node) => readExpress(node, linkControl.commonClock));
      if (below === undefined || above === undefined) report.unanswered(device);
      if (below === undefined || above === undefined || below === above) continue;
      const [set, clear] = below ? [device, port] : [port, device];
      const isShared = ends.every((node) => readExpress(node, linkStatus.slotClock));
      const aspm = aspmOf(link);
      // With a shared clock one end is plainly set wrong. Without one, the bit only matters on waking.
      const isIdle = !isShared && aspm?.above === 0 && aspm.below === 0;
      const excuse = isNominal(link)
        ? NOMINAL_COST
        : isIdle
          ? 'Probably nothing while ASPM stays off on this link.'
          : undefined;
      report.fault({
        severity: excuse ? 'note' : 'warning',
        nodes: ends,
        message: `${named(open, set)} is set for a common reference clock, but ${named(open, clear)} at the other end of the link is not.`,
        cost:
          excuse ??
          'The ends assume different wake-up times, so leaving an ASPM state can be slow or cause link errors.',
        evidence: fieldsOf(ends, [linkControl.commonClock, linkStatus.slotClock]),
        harm: 0.4,
        fixes: () =>
          setpciFix(
            open,
            `${isShared ? 'Set' : 'Clear'} Common Clock at both ends and retrain the link`,
            'Traffic pauses while the link retrains.',
            [
              ...[...link.functions, port].map((node): Write => [node, linkControl.commonClock, Number(isShared)]),
              [port, linkControl.retrain, 1],
            ],
          ),
      });
    }
  },
};
