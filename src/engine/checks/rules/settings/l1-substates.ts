import type { FunctionNode } from '../../../../pci/tree';
import {
  l1Substates,
  l1SubstatesCapabilities,
  l1SubstatesControl1,
  l1SubstatesControl2,
} from '../../../../registers/extended/l1-substates';
import { capabilitiesOf, capabilityBlock } from '../../../../registers/function-capabilities';
import { linkControl } from '../../../../registers/standard/express/link';
import type { Field } from '../../../../registers/table';
import type { OpenMachine } from '../../../open-machine';
import type { Rule } from '../../rule';
import { endsOf, fieldsOf, named, setpciFix, type Write } from '../links/wording';
import {
  aspmOf,
  isNominal,
  L1,
  NOMINAL_COST,
  pairedLinks,
  POWER_RISK,
  readExpress,
  withoutAspm,
  type PairedLink,
} from './link-settings';

const SUBSTATES = { aspmL11: 'ASPM L1.1', aspmL12: 'ASPM L1.2', pmL11: 'PCI-PM L1.1', pmL12: 'PCI-PM L1.2' } as const;
type Substate = keyof typeof SUBSTATES;
const ALL = Object.keys(SUBSTATES) as Substate[];

const read = ({ fn }: FunctionNode, field: Field) => capabilityBlock(fn, l1Substates)?.read(field);

function enabledIn(node: FunctionNode): Substate[] | undefined {
  if (!capabilityBlock(node.fn, l1Substates)) return capabilitiesOf(node.fn).complete ? [] : undefined;
  if (ALL.some((key) => read(node, l1SubstatesControl1[key]) === undefined)) return undefined;
  return ALL.filter((key) => read(node, l1SubstatesControl1[key]) && read(node, l1SubstatesCapabilities[key]) !== 0);
}

/** In microseconds. */
function powerOnTime(node: FunctionNode, { powerOn }: { powerOn: Field }): number | undefined {
  const code = read(node, powerOn);
  const scale = code === undefined ? undefined : [2, 10, 100][code >> 5];
  return scale && (code! & 0x1f) * scale;
}

interface Disagreement {
  states: Substate[];
  message: string;
  /** Absent where nothing can go wrong. */
  danger?: string;
  fields?: Field[];
}

function disagreementOn(
  open: OpenMachine,
  { device, port }: PairedLink,
  below: Substate[],
  above: Substate[],
): Disagreement | undefined {
  const oneSided = (on: FunctionNode, off: FunctionNode, states: Substate[]) => ({
    states,
    message: `${named(open, on)} has ${states.map((key) => SUBSTATES[key]).join(', ')} on, but ${named(open, off)} at the other end does not.`,
  });
  const deviceOnly = below.filter((key) => !above.includes(key));
  if (deviceOnly.length > 0)
    return {
      ...oneSided(device, port, deviceOnly),
      danger: 'The device may power its end down while the port does not expect it, and drop off the bus.',
    };
  const deepest = below.filter((key) => key.endsWith('L12'));
  for (const [waiter, other] of [
    [port, device],
    [device, port],
  ] as const) {
    const [waits, needs] = [powerOnTime(waiter, l1SubstatesControl2), powerOnTime(other, l1SubstatesCapabilities)];
    if (deepest.length > 0 && waits !== undefined && needs !== undefined && waits < needs)
      return {
        states: deepest,
        message: `${named(open, waiter)} waits ${waits} µs on leaving L1.2, but ${named(open, other)} at the other end needs ${needs} µs.`,
        danger: 'The link may fail to wake from L1.2, and the device drop off the bus.',
        fields: [l1SubstatesCapabilities.powerOn, l1SubstatesControl2.powerOn],
      };
  }
  const portOnly = above.filter((key) => !below.includes(key));
  return portOnly.length > 0 ? oneSided(port, device, portOnly) : undefined;
}

/** Substates may change only while ASPM L1 is off. They go off in the device first, and L1 comes back in the port first. */
function turningOff(link: PairedLink, states: Substate[]): Write[] {
  const pause = withoutAspm(link, L1);
  const clear = endsOf(link).flatMap((node) =>
    states
      .filter((key) => read(node, l1SubstatesControl1[key]))
      .map((key): Write => [node, l1SubstatesControl1[key], 0, l1Substates]),
  );
  return [
    ...pause,
    ...clear,
    ...pause.toReversed().map(([node]): Write => [node, linkControl.aspm, readExpress(node, linkControl.aspm)!]),
  ];
}

export const l1ssMismatch: Rule = {
  id: 'l1ss-mismatch',
  title: 'Ends of a link disagree about L1 substates',
  check(open, report) {
    for (const link of pairedLinks(open, report)) {
      const ends = endsOf(link);
      const [below, above] = ends.map(enabledIn);
      if (!below || !above) report.unanswered(link.device);
      const found = below && above && disagreementOn(open, link, below, above);
      if (!found) continue;
      const { states, message, danger } = found;
      const fields = found.fields ?? states.map((key) => l1SubstatesControl1[key]);
      const aspm = aspmOf(link);
      const isReachable =
        states.some((key) => key.startsWith('pm')) || (aspm !== undefined && (aspm.above & aspm.below & L1) !== 0);
      const cost = isNominal(link)
        ? NOMINAL_COST
        : danger && isReachable
          ? danger
          : 'Only idle power: the link does not enter these substates.';
      report.fault({
        severity: cost === danger ? 'warning' : 'note',
        nodes: ends,
        message,
        cost,
        evidence: fieldsOf(ends, fields, l1Substates),
        harm: cost === danger ? 0.6 : 0.1,
        fixes: () => setpciFix(open, 'Turn these substates off at both ends', POWER_RISK, turningOff(link, states)),
      });
    }
  },
};
