/** Links that run below what both ends support. */
import { shortAddress } from '../../../../pci/address';
import type { FunctionNode } from '../../../../pci/tree';
import { capabilityBlock } from '../../../../registers/function-capabilities';
import { isBridge } from '../../../../registers/identity';
import { generationOf } from '../../../../registers/link';
import { express, expressCapabilities } from '../../../../registers/standard/express';
import { linkControl, linkStatus } from '../../../../registers/standard/express/link';
import { linkControl2 } from '../../../../registers/standard/express/link-2';
import { powerControl, powerManagement } from '../../../../registers/standard/power-management';
import { namesOf } from '../../../naming';
import type { OpenMachine } from '../../../open-machine';
import type { Fix, Rule } from '../../rule';
import {
  bandwidthOf,
  bestOf,
  bulkCarriersIn,
  lacksExpress,
  linksIn,
  servedBy,
  type DeviceLink,
  type Rate,
} from './machine-links';
import { endsOf, fieldsOf, lossText, named, rateEvidence, rateText, setpciFix, type Write } from './wording';

/** GB/s that a gigabit port needs, with half as much again for packet headers and descriptors. */
const GIGABIT_PORT = 0.125 * 1.5;

/** Boards often wire fewer lanes to a built-in gigabit NIC than its chip has. Only its name gives its line rate. */
function hasRoomForGigabitPorts(open: OpenMachine, { device, functions, now }: DeviceLink): boolean {
  const { category, device: name = '' } = namesOf(open, device);
  const isGigabit = category === 'network' && /(?<!(?:\b\d{1,3}(?:\.\d)?|Multi)[- ]?)\bGigabit/i.test(name);
  return isGigabit && (bandwidthOf(now) ?? 0) >= functions.length * GIGABIT_PORT;
}

/** Why the shortfall is probably no fault. */
function excuseFor(open: OpenMachine, link: DeviceLink, key: keyof Rate): string | undefined {
  if (link.kind === 'tunnel') return 'Nothing: a Thunderbolt or USB4 tunnel reports a rate that it does not keep to.';
  if (link.kind === 'internal') return 'Nothing: this link is inside a chip, and its registers are nominal.';
  if (link.kind === 'emulated') return 'Nothing: the hypervisor makes these figures up.';
  const served = servedBy(open, link);
  const isAsleep = ({ fn }: FunctionNode) => capabilityBlock(fn, powerManagement)?.read(powerControl.state);
  if (key === 'speed' && link.functions.every(isAsleep))
    return 'Probably nothing: the device is in a low power state. Look again while it is in use.';
  if (namesOf(open, served).category === 'display') {
    const isByChoice =
      link.now.speed === 2.5 &&
      capabilityBlock(link.port!.fn, express)?.isSet(linkStatus.bandwidthAutonomous) &&
      bestOf(link).speed !== 2.5;
    if (key === 'speed' || isByChoice)
      return 'Probably nothing: an idle GPU cuts its link down to save power. Look again under load.';
  }
  if (hasRoomForGigabitPorts(open, link))
    return 'Nothing: the link still carries more than the device’s gigabit ports can.';
  const below = served.children.flatMap((port) => (isBridge(port.fn) ? port.children : [port]));
  if (below.length > 0 && !bulkCarriersIn(open).has(served))
    return 'Probably nothing: no GPU, accelerator, network or storage device is behind this link.';
  return undefined;
}

/** The port's Target Link Speed, where that is what holds the link back. */
function speedCapOf(link: DeviceLink): number | undefined {
  const block = capabilityBlock(link.port!.fn, express);
  const target = block?.read(expressCapabilities.version) === 1 ? undefined : block?.read(linkControl2.targetSpeed);
  return target && target < generationOf(bestOf(link).speed!) ? target : undefined;
}

function fixesFor(open: OpenMachine, link: DeviceLink, key: keyof Rate): Fix[] {
  if (link.kind === 'passedThrough')
    return [{ summary: 'Check this link on the host, where its true port is', risk: 'None.' }];
  const port = link.port!;
  const isCapped = key === 'speed' && speedCapOf(link) !== undefined;
  const raise: Write[] = isCapped ? [[port, linkControl2.targetSpeed, generationOf(bestOf(link).speed!)]] : [];
  const retrain = setpciFix(
    open,
    isCapped ? 'Raise the port’s target speed and retrain the link' : 'Retrain the link',
    'Traffic pauses, and a marginal link may drop. The emulator has perfect wires, so a real link may train as before.',
    [...raise, [port, linkControl.retrain, 1]],
  );
  const risk = 'Needs the machine powered off.';
  if (key === 'speed')
    return [
      ...retrain,
      { summary: 'Set the slot’s speed to Auto in firmware setup, then reseat the card without any riser', risk },
    ];
  // Retraining seldom finds lanes that were missing at reset, so the emulator's success would prove nothing.
  return [
    {
      summary: 'Reseat the card, and check the riser, the slot’s wiring and its bifurcation setting in firmware setup',
      risk,
    },
  ];
}

function degradedRule(key: keyof Rate, title: string): Rule {
  return {
    id: `link-${key}-degraded`,
    title,
    check(open, report) {
      for (const link of linksIn(open).values()) {
        const { port, device, now, portMost, deviceMost } = link;
        if (now.width === 0 || lacksExpress(device)) continue;
        const [current, limits] = [now[key], [portMost[key], deviceMost[key]]];
        if (current && limits.some((limit) => limit && limit <= current)) continue;
        if (!port || !current || limits.includes(undefined)) {
          if (link.kind !== 'emulated') report.unanswered(device);
          continue;
        }
        const best = { ...now, [key]: bestOf(link)[key] };
        const excuse = excuseFor(open, link, key);
        const cap = key === 'speed' ? speedCapOf(link) : undefined;
        const served = servedBy(open, link);
        const ends =
          link.kind === 'passedThrough' ? 'it and its virtual port' : `it and port ${shortAddress(port.address)}`;
        report.fault({
          severity: excuse ? 'note' : 'warning',
          nodes: [...endsOf(link), ...(served === device ? [] : [served])],
          message: `${named(open, served)} runs at ${rateText(now)}, though ${ends} both support ${rateText({ [key]: best[key] })}${cap ? `; the port’s target speed is Gen${cap}` : ''}.`,
          cost: excuse ?? lossText(now, best),
          evidence: [...rateEvidence(link, key), ...(cap ? fieldsOf([port], [linkControl2.targetSpeed]) : [])],
          harm: excuse ? 0.1 : 1 - current / best[key]! / 2,
          fixes: () => (excuse ? [] : fixesFor(open, link, key)),
        });
      }
    },
  };
}

export const linkSpeedDegraded = degradedRule('speed', 'Link slower than both ends support');
export const linkWidthDegraded = degradedRule('width', 'Link narrower than both ends support');
