import { formatAddress, shortAddress } from '../../../../pci/address';
import { groupBy } from '../../../../pci/grouping';
import { counted } from '../../../../pci/numbers';
import { ancestorsOf, descendantsOf, type FunctionNode } from '../../../../pci/tree';
import { acs, acsControl } from '../../../../registers/extended/acs';
import { capabilitiesOf, capabilityBlock } from '../../../../registers/function-capabilities';
import type { Category } from '../../../categories';
import { setpciLine } from '../../../console/setpci/line';
import { isSwitch } from '../../../link-ends';
import { namesOf } from '../../../naming';
import type { OpenMachine } from '../../../open-machine';
import type { Fix, Rule } from '../../rule';

const COMPUTING: Category[] = ['display', 'accelerator'];
const PEERS: Category[] = [...COMPUTING, 'network', 'storage'];
const RISK = 'The devices can then reach each other unchecked by the IOMMU, so they must not go to different guests.';

/** The ports of a switch that lead to a GPU or accelerator or to its peers, if there is such a pair. */
function peerPortsOf(open: OpenMachine, upstream: FunctionNode) {
  const ports = upstream.children
    .map((port) => ({ port, kinds: new Set(descendantsOf(port).map((node) => namesOf(open, node).category)) }))
    .filter(({ kinds }) => PEERS.some((kind) => kinds.has(kind)));
  const leadingTo = (wanted: Category[]) => ports.filter(({ kinds }) => wanted.some((kind) => kinds.has(kind))).length;
  if (ports.length < 2 || leadingTo(COMPUTING) === 0) return [];
  // Few programs move data straight between a GPU and a drive.
  const isCostly = leadingTo([...COMPUTING, 'network']) > 1;
  return ports.map(({ port }) => ({ port, isCostly, block: capabilityBlock(port.fn, acs) }));
}

function fixesFor(open: OpenMachine, ports: FunctionNode[]): Fix[] {
  const off = [acsControl.requestRedirect, acsControl.completionRedirect];
  const commands = ports.map((port) =>
    setpciLine(
      port,
      capabilityBlock(port.fn, acs)!.offset,
      off.map((field) => [field, 0n]),
      open.tree,
    ),
  );
  return [
    { summary: 'Turn redirection off until the next reset', copy: commands.join('\n'), risk: RISK, commands },
    {
      summary: 'Have Linux leave redirection off at these ports',
      copy: `pci=disable_acs_redir=${ports.map(({ address }) => formatAddress(address)).join(';')}`,
      risk: `${RISK} In GRUB, quote the parameter if it has a semicolon.`,
      commands,
    },
  ];
}

export const acsRedirectsPeers: Rule = {
  id: 'acs-redirects-p2p',
  title: 'ACS sends peer traffic through the root complex',
  check(open, report) {
    const candidates = open.tree.nodes.filter(isSwitch).flatMap((upstream) => peerPortsOf(open, upstream));
    const redirecting = candidates.filter(({ port, block }) => {
      const redirects = block?.isSet(acsControl.requestRedirect);
      if (redirects === undefined && (block || !capabilitiesOf(port.fn).complete)) report.unanswered(port);
      return redirects;
    });
    // One chip often shows as several switches, one below the other.
    for (const [top, below] of groupBy(redirecting, ({ port }) => ancestorsOf(port).find(isSwitch)!)) {
      const ports = below.map(({ port }) => port);
      const first = shortAddress(ports[0]!.address);
      const subject = ports.length > 1 ? `${first} and ${counted(ports.length - 1, 'other port')}` : first;
      report.fault({
        severity: below.some(({ isCostly }) => isCostly) ? 'warning' : 'note',
        nodes: ports,
        message: `ACS at ${subject} sends traffic between the devices under switch ${shortAddress(top.address)} up to the root complex and back.`,
        cost: 'Peer-to-peer transfers share the uplink and take longer. That is the price of isolating the devices for guests.',
        evidence: below.map(({ port, block }) => ({ node: port, block: block!, field: acsControl.requestRedirect })),
        fixes: () => fixesFor(open, ports),
      });
    }
  },
};
