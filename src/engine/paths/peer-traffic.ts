/** Where a request from one function to another turns round. */
import { shortAddress } from '../../pci/address';
import type { FunctionNode } from '../../pci/tree';
import { acs, acsControl } from '../../registers/extended/acs';
import { capabilitiesOf, capabilityBlock, portTypeOf } from '../../registers/function-capabilities';
import { PortType } from '../../registers/standard/express';
import type { OpenMachine } from '../open-machine';
import { areOneDevice, hasGapAbove, meetingOf } from './distance';

export interface PeerTraffic {
  outcome: 'direct' | 'redirected' | 'root' | 'unknown';
  /** The id of the port or function whose ACS controls decide. */
  decider?: string;
  text: string;
}

/** Only the port by which a request enters the switch where it could turn decides: below that, it goes up anyway. */
export function peerTraffic(open: OpenMachine, from: FunctionNode, to: FunctionNode): PeerTraffic {
  const { bridge, legs } = meetingOf(from, to);
  const isInside = areOneDevice(open, from, to);
  if (!isInside && legs.flat().some((node) => hasGapAbove(open, node)))
    return { outcome: 'unknown', text: 'The input leaves out bridges between the two, so where it turns is unknown.' };
  if (!bridge && !isInside)
    return {
      outcome: 'root',
      text: 'No switch joins the two, so it crosses the root complex. No register says whether that forwards it, or how fast.',
    };
  if (legs.some((leg) => leg.length === 0))
    return { outcome: 'direct', text: 'One is behind the other, so it does not turn.' };

  const entry = legs[0].at(-1)!;
  const [decider, name] = [entry.id, shortAddress(entry.address)];
  const turn =
    isInside || !bridge
      ? 'inside the device, if the device allows that'
      : `${portTypeOf(bridge.fn) === PortType.upstreamPort ? 'at switch' : 'behind'} ${shortAddress(bridge.address)}`;
  const block = capabilityBlock(entry.fn, acs);
  if (!block && capabilitiesOf(entry.fn).complete)
    return { outcome: 'direct', decider, text: `Turns round ${turn}: ${name} has no ACS.` };
  const redirects = block?.isSet(acsControl.requestRedirect);
  if (!block || redirects === undefined)
    return {
      outcome: 'unknown',
      decider,
      text: `Could turn round ${turn}, but the input does not give the ACS controls of ${name}. Run lspci -vvv as root.`,
    };
  if (block.isSet(acsControl.egressControl))
    return {
      outcome: 'unknown',
      decider,
      text: `Could turn round ${turn}, unless the ACS egress control vector of ${name} ${redirects ? 'redirects' : 'blocks'} it.`,
    };
  if (redirects) {
    const exception = block.isSet(acsControl.directTranslated) ? ' Requests translated by ATS still go direct.' : '';
    return {
      outcome: 'redirected',
      decider,
      text: `Forced up to the root complex by ACS P2P Request Redirect at ${name}.${exception}`,
    };
  }
  const exception = block.isSet(acsControl.completionRedirect) ? ' It does send read completions up.' : '';
  return { outcome: 'direct', decider, text: `Turns round ${turn}: ${name} does not redirect requests.${exception}` };
}
