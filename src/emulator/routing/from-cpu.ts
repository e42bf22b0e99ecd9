/** A processor's memory and port accesses, through host translation to its root buses. */
import { prefixedHex } from '../../pci/numbers';
import type { PlatformAperture } from '../../pci/platform';
import { formatRange, rangeAt, sizeOf, type Range } from '../../pci/range';
import type { RootNode } from '../../pci/tree';
import { holds } from './decoders';
import { after, isLegacy, routeDown, type Request, type Route } from './downstream';
import type { Host } from './host';

export function ramRanges(host: Host): Range[] {
  const stated = host.emulator.machine.system?.ranges?.filter(
    ({ kind, space }) => kind === 'ram' && space === 'memory',
  );
  return host.platform?.ram.length ? host.platform.ram : host.isFromInput ? (stated ?? []) : [];
}

export function ramRoute(host: Host, address: bigint): Route | undefined {
  const range = ramRanges(host).find((each) => holds(each, address));
  if (!range) return undefined;
  return {
    target: { kind: 'ram', address },
    hops: [{ text: `System memory (${formatRange(range)}) takes it at ${prefixedHex(address)}.` }],
  };
}

function enter(host: Host, root: RootNode, request: Request, how: string): Route {
  const assumption = root.bus.detached && {
    assumption: `The input leaves out the bridges above bus ${root.id}; they are assumed to forward it.`,
  };
  return after(
    [{ id: root.id, text: how, ...assumption }],
    routeDown(host.tree, root.children, request, `on bus ${root.id}`),
  );
}

/** Root buses may share an aperture, and then the one that claims the request, or comes nearest, is its way. */
function bestOf(routes: Route[]): Route | undefined {
  const rank = ({ target, hops }: Route) =>
    target
      ? target.kind === 'outside'
        ? 1000
        : 3000 - hops.filter(({ assumption }) => assumption).length
      : hops.filter(({ id }) => id).length;
  return routes.sort((a, b) => rank(b) - rank(a))[0];
}

/** Without port instructions, Linux logs I/O apertures by port numbers of its own, which are not CPU addresses. */
function lacksCpuAddress(host: Host, { space, cpuBase }: PlatformAperture): boolean {
  return space === 'io' && host.isFromInput && (!host.hasPorts || cpuBase > 0xffffn) && cpuBase <= 0xffffffn;
}

/** Undefined if no aperture holds the CPU address. */
export function apertureRoute(host: Host, { space, address }: Request): Route | undefined {
  const routes = host.roots.flatMap((root) =>
    (host.bridgeFor(root.bus)?.apertures ?? []).flatMap((aperture) => {
      const isMappedIo = aperture.space === 'io' && (!host.hasPorts || aperture.cpuBase > 0xffffn);
      const isUnknown = lacksCpuAddress(host, aperture);
      const cpuSpace = isMappedIo && !isUnknown ? 'memory' : aperture.space;
      const isByPortNumber = space === 'io' && aperture.space === 'io' && cpuSpace === 'memory';
      const cpuAddress = isByPortNumber ? address - aperture.base + aperture.cpuBase : address;
      if ((space !== cpuSpace && !isByPortNumber) || !holds(rangeAt(aperture.cpuBase, sizeOf(aperture)), cpuAddress))
        return [];
      const request = { space: aperture.space, address: cpuAddress - aperture.cpuBase + aperture.base };
      const kind = aperture.space === 'io' ? 'I/O' : 'memory';
      const translated = request.address !== cpuAddress || cpuSpace !== aperture.space;
      const how = `The host bridge forwards it to bus ${root.id} by its ${kind} aperture (${formatRange(aperture)})${translated ? `, as ${kind} address ${prefixedHex(request.address)}` : ''}.`;
      const mapping = {
        text: `The CPU has no port instructions, so it accesses memory at ${isUnknown ? 'an address that is not known: the input gives none for I/O. A platform would say' : prefixedHex(cpuAddress)}.`,
      };
      return [after(isByPortNumber || isUnknown ? [mapping] : [], enter(host, root, request, how))];
    }),
  );
  return bestOf(routes);
}

export function routeFromCpu(host: Host, request: Request): Route {
  const { space, address } = request;
  const byAperture = apertureRoute(host, request);
  if (byAperture?.target?.kind === 'bar') return byAperture;
  const isPcLegacy = host.hasPorts && isLegacy(request);
  const ram = space === 'memory' && !byAperture && !isPcLegacy ? ramRoute(host, address) : undefined;
  if (ram) return ram;
  const isUnstated = ({ bus }: RootNode) =>
    host.isFromInput
      ? !bus.facts?.apertures?.some((each) => each.space === space)
      : !host.bridgeFor(bus) && bus.facts?.processor !== undefined;
  const others = host.roots.flatMap((root) => {
    if (isPcLegacy)
      return [enter(host, root, request, `The host bridge forwards this legacy address to bus ${root.id}.`)];
    return isUnstated(root) && !byAperture
      ? [enter(host, root, request, `The input states no apertures for bus ${root.id}, so it is tried there.`)]
      : [];
  });
  const route = bestOf([...(byAperture ? [byAperture] : []), ...others]);
  if (route && (byAperture || route.target || space === 'io' || ramRanges(host).length > 0)) return route;
  const ramText =
    space === 'io'
      ? ''
      : ramRanges(host).length > 0
        ? ' or system memory'
        : ', and where system memory lies is not known';
  if (route)
    return after(
      [{ text: 'Where system memory lies is not known, so only PCI is tried. A platform would say.' }],
      route,
    );
  return {
    hops: [{ text: `${prefixedHex(address)} is in no aperture of a host bridge${ramText}, so nobody claims it.` }],
  };
}
