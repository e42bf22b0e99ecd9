/** Says why a request was left out. */
import { shortAddress, type Address } from '../../pci/address';
import { formatSize, larger } from '../../pci/numbers';
import { FOUR_GIB, sizeOf } from '../../pci/range';
import { resourceName } from '../../registers/bars';
import type { HostBridge, Unassigned } from '../allocator';
import type { BusRange, FoundFunction } from '../enumerate';
import type { BarRequest } from './requests';

export function withoutBusNumbers(functions: FoundFunction[], buses: BusRange): Unassigned[] {
  return functions.flatMap((fn) => {
    if (!fn.lacksBusNumber) return withoutBusNumbers(fn.bridge?.children ?? [], buses);
    const count = buses.lastBus - buses.firstBus + 1;
    const reason =
      count > 1 ? `All ${count} bus numbers of its root bus are taken.` : 'Its root bus has no further bus number.';
    return [{ address: fn.header.address, resource: 'bus', size: undefined, reason }];
  });
}

/** The functions behind a bridge that has no I/O window, each with the highest such bridge. */
export function withoutIo(functions: FoundFunction[], above?: Address): [FoundFunction, Address][] {
  return functions.flatMap((fn) => {
    const hasWindow = fn.bridge?.windows.some(({ registers }) => registers.kind === 'io');
    const behind = withoutIo(fn.bridge?.children ?? [], above ?? (hasWindow ? undefined : fn.header.address));
    return above ? [[fn, above], ...behind] : behind;
  });
}

export function explain(request: BarRequest, host: HostBridge, bridgeWithoutIo: Address | undefined): Unassigned {
  const isIo = request.kind === 'io';
  // A bridge's memory window has 32 bits, whatever the BAR has.
  const isBehindBridge = !(host.rootBuses ?? [host]).some(({ firstBus }) => firstBus === request.fn.header.address.bus);
  const mustBeLow = !isIo && (!request.isWide || (request.kind === 'memory' && isBehindBridge));
  const mayPrefetch = request.kind === 'prefetchable';
  const mustPrefetch = mayPrefetch && host.separatesPrefetchable;
  const usable = host.apertures.filter(
    ({ space, base, prefetchable }) =>
      (space === 'io') === isIo && !(mustBeLow && base >= FOUR_GIB) && (prefetchable ? mayPrefetch : !mustPrefetch),
  );
  const what = isIo ? 'I/O space' : `${mustPrefetch ? 'prefetchable ' : ''}memory${mustBeLow ? ' below 4 GiB' : ''}`;
  const total = usable.reduce((sum, aperture) => sum + sizeOf(aperture), 0n);
  const largest = usable.map(sizeOf).reduce(larger, 0n);
  const pieces = largest < request.size && largest < total ? `, at most ${formatSize(largest)} in one piece` : '';
  const shortage = total
    ? `No aligned room for ${formatSize(request.size)} is left where it can go; its root bus has ${formatSize(total)} of ${what}${pieces}.`
    : `Its root bus has no ${what}.`;
  const reason =
    isIo && bridgeWithoutIo && total ? `The bridge ${shortAddress(bridgeWithoutIo)} has no I/O window.` : shortage;
  return { address: request.fn.header.address, resource: resourceName(request.bar.index), size: request.size, reason };
}
