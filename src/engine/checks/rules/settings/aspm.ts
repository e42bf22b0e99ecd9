import type { FunctionNode } from '../../../../pci/tree';
import { portTypeOf } from '../../../../registers/function-capabilities';
import { PortType } from '../../../../registers/standard/express';
import { deviceCapabilities } from '../../../../registers/standard/express/device';
import { linkCapabilities, linkControl } from '../../../../registers/standard/express/link';
import type { Rule } from '../../rule';
import { endsOf, fieldsOf, named, setpciFix } from '../links/wording';
import {
  aspmOf,
  isNominal,
  L0S,
  L1,
  NOMINAL_COST,
  pairedLinks,
  POWER_RISK,
  readExpress,
  withoutAspm,
  type PairedLink,
} from './link-settings';

const STATE_NAMES = ['', 'L0s', 'L1', 'L0s and L1'];

export const aspmMismatch: Rule = {
  id: 'aspm-mismatch',
  title: 'Ends of a link disagree about ASPM',
  check(open, report) {
    for (const link of pairedLinks(open, report)) {
      const { port, device } = link;
      const enabled = aspmOf(link);
      if (enabled && !enabled.above && !enabled.below) continue;
      const [deviceHas, portHas] = endsOf(link).map((node) => readExpress(node, linkCapabilities.aspm));
      if (!enabled || deviceHas === undefined || portHas === undefined) {
        report.unanswered(device);
        continue;
      }
      const { above, below } = enabled;
      // L0s may be on in one direction alone. Only the device asks for L1, so L1 in the port alone does nothing.
      const byDevice = below & deviceHas & ~(portHas & (above | L0S));
      const byPort = above & portHas & L0S & ~deviceHas;
      const unused = above & ~below & L1 & deviceHas;
      const states = byDevice || byPort || unused;
      if (!states) continue;
      const [asker, other, otherHas] = byDevice ? [device, port, portHas] : [port, device, deviceHas];
      const isHarmless = !byDevice && !byPort;
      const isUnsupported = (states & ~otherHas) !== 0;
      const wrong = isHarmless ? unused : byDevice | byPort;
      const harmText = isUnsupported
        ? 'One end may enter a state that the other cannot follow, which can cause link errors or a hang.'
        : 'The device keeps asking for L1 and is refused, so it saves no power, and some devices stall.';
      report.fault({
        severity: isHarmless || isNominal(link) ? 'note' : 'warning',
        nodes: endsOf(link),
        message: `${named(open, asker)} has ASPM ${STATE_NAMES[states]} on, but ${named(open, other)} at the other end ${isUnsupported ? `does not support ${STATE_NAMES[states & ~otherHas]}` : 'has it off'}.`,
        cost: isNominal(link)
          ? NOMINAL_COST
          : isHarmless
            ? 'Only idle power: the link never enters L1. Drivers often turn it off on purpose.'
            : harmText,
        evidence: fieldsOf(endsOf(link), [linkCapabilities.aspm, linkControl.aspm]),
        harm: isHarmless ? 0.1 : 0.5,
        fixes: () =>
          setpciFix(open, `Turn ${STATE_NAMES[wrong]} off at both ends`, POWER_RISK, withoutAspm(link, wrong)),
      });
    }
  },
};

/** Latency codes double from `unit` nanoseconds. The last means "more than that" for an exit, and "no limit" for a need. */
const UNLIMITED = 7;
const STATES = [
  { state: L0S, unit: 64, perSwitch: 0, exit: linkCapabilities.l0sExit, acceptable: deviceCapabilities.l0sLatency },
  { state: L1, unit: 1000, perSwitch: 1000, exit: linkCapabilities.l1Exit, acceptable: deviceCapabilities.l1Latency },
];

const duration = (nanoseconds: number) =>
  nanoseconds < 1000 ? `${nanoseconds} ns` : `${Math.round(nanoseconds / 1000)} µs`;

/** The endpoint below a link that can wait least for it, after the switches between have taken their share. */
interface Need {
  endpoint: FunctionNode;
  code: number;
  left: number;
}

/** The ends whose exit latency counts. In L0s, that is the receiver opposite an end that has it on. */
function wakingEnds(link: PairedLink, state: number): FunctionNode[] | undefined {
  const enabled = aspmOf(link);
  if (!enabled) return undefined;
  if (state === L1) return enabled.above & enabled.below & L1 ? endsOf(link) : [];
  return [...(enabled.above & L0S ? [link.device] : []), ...(enabled.below & L0S ? [link.port] : [])];
}

export const aspmLatency: Rule = {
  id: 'aspm-latency',
  title: 'Link wakes more slowly than a device accepts',
  yieldsTo: ['aspm-mismatch'],
  check(open, report) {
    const links = pairedLinks(open, report).reverse();
    const late = new Map<PairedLink, { states: number; rule: (typeof STATES)[number]; need: Need; exitCode: number }>();
    for (const rule of STATES) {
      const needs = new Map<FunctionNode, Need>();
      const tighten = (node: FunctionNode, need: Need) =>
        need.left < (needs.get(node)?.left ?? Infinity) && needs.set(node, need);
      for (const link of links) {
        const waking = wakingEnds(link, rule.state);
        const exits = waking?.map((node) => readExpress(node, rule.exit));
        let isUnknown = !exits || exits.includes(undefined);
        for (const endpoint of link.functions) {
          const type = portTypeOf(endpoint.fn);
          if (type !== PortType.endpoint && type !== PortType.legacyEndpoint) continue;
          const code = readExpress(endpoint, rule.acceptable);
          if (code === undefined) isUnknown ||= waking?.length !== 0;
          else if (code !== UNLIMITED) tighten(link.device, { endpoint, code, left: rule.unit << code });
        }
        const need = needs.get(link.device);
        if (need && link.port.parent) tighten(link.port.parent, { ...need, left: need.left - rule.perSwitch });
        if (isUnknown) report.unanswered(link.device);
        if (isUnknown || !need || !exits?.length || isNominal(link) || link.kind === 'emulated') continue;
        const exitCode = Math.max(...(exits as number[]));
        if (rule.unit << exitCode > need.left)
          late.set(link, { states: (late.get(link)?.states ?? 0) | rule.state, rule, need, exitCode });
      }
    }
    for (const [link, { states, rule, need, exitCode }] of late) {
      const { endpoint } = need;
      const accepts = rule.unit << need.code;
      // Many devices leave the field at zero, and a code one step apart may be a hair's difference.
      const isClear = need.code > 0 && exitCode > need.code + 1;
      const exit =
        exitCode === UNLIMITED ? `over ${duration(rule.unit << 6)}` : `up to ${duration(rule.unit << exitCode)}`;
      const switches = need.left < accepts ? `, switches add ${duration(accepts - need.left)}` : '';
      report.fault({
        severity: isClear ? 'warning' : 'note',
        nodes: [...new Set([...endsOf(link), endpoint])],
        message: `The link below ${named(open, link.port)} takes ${exit} to leave ${STATE_NAMES[rule.state]}${switches}, and ${named(open, endpoint)} accepts only ${duration(accepts)}.`,
        cost: `The device’s buffers may overrun while the link wakes.${isClear ? '' : ' These figures are coarse, so act only if it drops data.'}`,
        evidence: [
          ...fieldsOf([endpoint], [rule.acceptable]),
          ...fieldsOf(endsOf(link), [rule.exit, linkControl.aspm]),
        ],
        harm: 0.3,
        fixes: () =>
          setpciFix(open, `Turn ${STATE_NAMES[states]} off on this link`, POWER_RISK, withoutAspm(link, states)),
      });
    }
  },
};
