/** The phrases, evidence and setpci fixes that link and setting rules share. */
import { shortAddress } from '../../../../pci/address';
import type { FunctionNode } from '../../../../pci/tree';
import type { CapabilityDefinition } from '../../../../registers/capability';
import { capabilityBlock } from '../../../../registers/function-capabilities';
import { formatLink, linkOf } from '../../../../registers/link';
import { express } from '../../../../registers/standard/express';
import { linkCapabilities, linkStatus } from '../../../../registers/standard/express/link';
import type { Field } from '../../../../registers/table';
import { setpciLine } from '../../../console/setpci/line';
import { namesOf } from '../../../naming';
import type { OpenMachine } from '../../../open-machine';
import type { Evidence, Fix } from '../../rule';
import { bandwidthOf, type DeviceLink, type Rate } from './machine-links';

export const named = (open: OpenMachine, node: FunctionNode) =>
  `${shortAddress(node.address)} (${namesOf(open, node).short})`;
export const rateText = ({ speed, width }: Rate) => formatLink(speed, width);
export const gigabytes = (bandwidth: number) => `${bandwidth.toFixed(bandwidth < 1 ? 2 : 1)} GB/s`;

export function lossText(now: Rate, best: Rate): string {
  const [has, could] = [bandwidthOf(now), bandwidthOf(best)];
  return has && could
    ? `It carries ${gigabytes(has)} each way instead of ${gigabytes(could)}.`
    : 'It carries less than it could.';
}

/** Those of the fields that the input gives. */
export function fieldsOf(nodes: FunctionNode[], fields: Field[], capability = express): Evidence[] {
  return nodes.flatMap((node) => {
    const block = capabilityBlock(node.fn, capability);
    return block
      ? fields.filter((field) => block.read(field) !== undefined).map((field) => ({ node, block, field }))
      : [];
  });
}

export const endsOf = ({ device, port }: DeviceLink) => (port ? [device, port] : [device]);

export function rateEvidence(link: DeviceLink, ...keys: (keyof Rate)[]): Evidence[] {
  return endsOf(link).flatMap((node) => {
    const fields = fieldsOf(
      [node],
      keys.flatMap((key) => [linkCapabilities[key], linkStatus[key]]),
    );
    if (fields.length > 0) return fields;
    const { speed, width, maxSpeed, maxWidth } = linkOf(node.fn) ?? {};
    const [now, most] = [formatLink(speed, width), formatLink(maxSpeed, maxWidth)];
    const text = [now && `Runs at ${now}.`, most && `Supports ${most}.`].filter(Boolean).join(' ');
    return text ? [{ node, text }] : [];
  });
}

export type Write = [node: FunctionNode, field: Field, value: number, capability?: CapabilityDefinition];

/** The writes as setpci lines, in order. No fix if the input does not place one of the registers. */
export function setpciFix(open: OpenMachine, summary: string, risk: string, writes: Write[]): Fix[] {
  const commands: string[] = [];
  for (const [node, field, value, capability = express] of writes) {
    const block = capabilityBlock(node.fn, capability);
    if (!block) return [];
    commands.push(setpciLine(node, block.offset, [[field, BigInt(value)]], open.tree));
  }
  return [{ summary, risk, copy: commands.join('\n'), commands }];
}
