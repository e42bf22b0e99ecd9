/** A request that a function starts: to a peer, or up to system memory. */
import { shortAddress } from '../../pci/address';
import { prefixedHex } from '../../pci/numbers';
import { FOUR_GIB, formatRange } from '../../pci/range';
import { siblingsOf, type FunctionNode, type RootNode } from '../../pci/tree';
import { acs, acsControl } from '../../registers/extended/acs';
import { capabilityBlock } from '../../registers/function-capabilities';
import { command } from '../../registers/headers/common';
import { headerBlock } from '../../registers/identity';
import type { Hop } from '../trace';
import { holds } from './decoders';
import { after, positiveRoute, routeDown, windowHolding, type Request, type Route } from './downstream';
import { apertureRoute, ramRanges, ramRoute } from './from-cpu';
import type { Host } from './host';

const X86_INTERRUPT_MESSAGES = { base: 0xfee00000n, limit: 0xfeefffffn };

/** `source` is a node of `host.tree`, and `request` holds a bus address. */
export function routeFromFunction(host: Host, source: FunctionNode, request: Request): Route {
  const { tree } = host;
  const hops: Hop[] = [];
  let isRedirected = false;
  for (let node = source; ; node = node.parent) {
    const [id, name] = [node.id, shortAddress(node.address)];
    const isMaster = headerBlock(node.fn).isSet(command.busMaster);
    const action = node === source ? 'start it' : 'forward it upstream';
    if (isMaster === false)
      return { hops: [...hops, { id, text: `${name} cannot ${action}: Bus Master Enable is clear.` }] };
    const assumption = isMaster === undefined && {
      assumption: `For ${name}, this assumes what the input does not say: that Bus Master Enable is set.`,
    };
    hops.push({
      id,
      text: `${name} ${node === source ? 'starts it' : 'forwards it upstream'}, as a bus master.`,
      ...assumption,
    });

    const peers = siblingsOf(node).filter((each) => each !== node);
    const direct = isRedirected ? undefined : positiveRoute(tree, peers, request);
    if (direct) {
      const control = capabilityBlock(node.fn, acs);
      const redirects = control?.isSet(acsControl.requestRedirect);
      if (control && redirects === undefined)
        hops.push({
          text: `${name} has ACS.`,
          assumption: `The input does not give the ACS controls of ${name}; they are assumed off.`,
        });
      if (!redirects) return after(hops, direct);
      hops.push({
        id,
        text: `${name} sends it to the root complex, not straight to its peer: ACS P2P Request Redirect is on.`,
      });
      isRedirected = true;
    }
    if (!node.parent) return after(hops, atRootComplex(host, node.root, request, isRedirected));
    const window = isRedirected ? undefined : windowHolding(tree, node.parent, request);
    if (window) {
      const above = shortAddress(node.parent.address);
      hops.push({
        id: node.parent.id,
        text: `${above} does not forward it upstream, since it lies in ${window.title}.`,
      });
      return after(hops, routeDown(tree, peers, request, `behind ${above}`));
    }
  }
}

function atRootComplex(host: Host, root: RootNode, request: Request, isRedirected: boolean): Route {
  const arrival = (text: string): Hop => ({
    id: root.id,
    text,
    ...(root.bus.detached && {
      assumption: `The input leaves out the bridges above bus ${root.id}; they are assumed to forward it.`,
    }),
  });
  const back = isRedirected ? positiveRoute(host.tree, root.children, request) : undefined;
  if (back) return after([arrival('The root complex, where an IOMMU could check it, sends it back down.')], back);
  const refused = (cause: string): Route => ({ hops: [arrival(`${cause}, so nobody claims it.`)] });
  if (request.space === 'io') return refused('The host bridge takes no I/O requests from below');
  const { address } = request;
  if (host.hasPorts && holds(X86_INTERRUPT_MESSAGES, address))
    return {
      target: { kind: 'outside' },
      hops: [arrival('The interrupt controller takes it as a message-signalled interrupt.')],
    };
  const bridge = host.bridgeFor(root.bus);
  if (bridge?.dmaAbove4GiB === false && address >= FOUR_GIB)
    return refused('This host bridge takes no DMA above 4 GiB');
  const windows = bridge?.dmaWindows ?? [];
  const window = windows.find((each) => holds(each, address));
  if (windows.length > 0 && !window)
    return refused(
      `No DMA window of the host bridge (${windows.map((each) => formatRange(each)).join(', ')}) holds it`,
    );
  const cpuAddress = window ? address - window.base + window.cpuBase : address;
  const taken = arrival(
    `The host bridge takes it${window ? ` by its DMA window (${formatRange(window)}), as CPU address ${prefixedHex(cpuAddress)}` : ''}.`,
  );
  const onward = apertureRoute(host, { space: 'memory', address: cpuAddress }) ?? ramRoute(host, cpuAddress);
  if (onward) return after([taken], onward);
  if (ramRanges(host).length > 0)
    return { hops: [taken, { text: `There is no system memory at ${prefixedHex(cpuAddress)}, so nobody claims it.` }] };
  const assumption = 'Where system memory lies is not known; it is assumed to hold this address.';
  return {
    target: { kind: 'ram', address: cpuAddress },
    hops: [taken, { text: `System memory takes it at ${prefixedHex(cpuAddress)}.`, assumption }],
  };
}
