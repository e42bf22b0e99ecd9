/** Reads the settings on which the two ends of a link must agree. */
import type { FunctionNode } from '../../../../pci/tree';
import { ari } from '../../../../registers/extended/ari';
import { capabilityBlock } from '../../../../registers/function-capabilities';
import { express } from '../../../../registers/standard/express';
import { linkControl } from '../../../../registers/standard/express/link';
import type { Field } from '../../../../registers/table';
import type { OpenMachine } from '../../../open-machine';
import type { Reporter } from '../../rule';
import { lacksExpress, linksIn, type DeviceLink } from '../links/machine-links';
import type { Write } from '../links/wording';

export type PairedLink = DeviceLink & { port: FunctionNode };

export const [L0S, L1] = [1, 2];

export const readExpress = ({ fn }: FunctionNode, field: Field) => capabilityBlock(fn, express)?.read(field);

/** Links that are up, and whose port is the device's true partner. */
export function pairedLinks(open: OpenMachine, report: Reporter): PairedLink[] {
  return [...linksIn(open).values()].filter((link): link is PairedLink => {
    if (link.kind === 'passedThrough' || link.now.width === 0 || lacksExpress(link.device)) return false;
    if (!link.port) report.unanswered(link.device);
    return link.port !== undefined;
  });
}

/** Tunnels and links inside a chip have no wires for clock and power settings to upset. */
export const isNominal = ({ kind }: DeviceLink) => kind === 'tunnel' || kind === 'internal';
export const NOMINAL_COST = 'Probably nothing: this link is a tunnel or lies inside a chip.';

/** With ARI, function 0 sets the link and the payload size for all. */
export const decidingFunctions = ({ device, functions }: DeviceLink) =>
  capabilityBlock(device.fn, ari) ? [device] : functions;

/** The ASPM states that each end may enter. A device enters one only if all its functions allow it. */
export function aspmOf(link: PairedLink): { above: number; below: number } | undefined {
  const above = readExpress(link.port, linkControl.aspm);
  const each = decidingFunctions(link).map((node) => readExpress(node, linkControl.aspm));
  if (above === undefined || each.includes(undefined)) return undefined;
  return { above, below: each.reduce<number>((all, one) => all & one!, L0S | L1) };
}

/** Turns states off, in the device first, as the specification requires for L1. */
export function withoutAspm(link: PairedLink, states: number): Write[] {
  return [...link.functions, link.port].flatMap((node): Write[] => {
    const now = readExpress(node, linkControl.aspm) ?? 0;
    return now & states ? [[node, linkControl.aspm, now & ~states]] : [];
  });
}

export const POWER_RISK =
  'The link draws more power when idle. It lasts until the next boot, or until the kernel sets it again.';
