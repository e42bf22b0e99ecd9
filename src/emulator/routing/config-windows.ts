/** The memory addresses and ports at which the host bridge makes configuration cycles. */
import type { Address } from '../../pci/address';
import { EXTENDED_SIZE } from '../../pci/config-space';
import { rangeAt } from '../../pci/range';
import { CONFIG_ENABLE, type ConfigCycle } from './config-cycle';
import { holds } from './decoders';
import type { Request } from './downstream';
import type { Host } from './host';

const ADDRESS_PORT = 0xcf8n;
const DATA_PORTS = rangeAt(0xcfcn, 4n);

/** Bits 30:24 and 1:0 of the address port read as zero. */
export const LATCH_MASK = 0x80ff_fffcn;

const addressOf = (domain: number, id: number): Address => ({
  domain,
  bus: (id >> 8) & 0xff,
  device: (id >> 3) & 0x1f,
  function: id & 7,
});

/** Only a 32-bit access reaches the address port; narrower ones are ordinary I/O. */
export const isLatch = (host: Host, { space, address }: Request, size: number): boolean =>
  host.hasPorts && space === 'io' && address === ADDRESS_PORT && size === 4;

export function cycleAt(host: Host, { space, address }: Request): Omit<ConfigCycle, 'size'> | undefined {
  if (space === 'io') {
    const latch = host.state.configAddress ?? 0;
    if (!host.hasPorts || !holds(DATA_PORTS, address) || latch < CONFIG_ENABLE) return undefined;
    const domain = host.options.processor === undefined ? 0 : (host.roots[0]?.bus.domain ?? 0);
    return {
      address: addressOf(domain, latch >>> 8),
      offset: (latch & 0xfc) | Number(address & 3n),
      mechanism: 'ports',
    };
  }
  const bridges = host.platform?.bridges ?? [];
  for (const { segment, firstBus, rootPortConfig } of bridges) {
    if (rootPortConfig !== undefined && holds(rangeAt(rootPortConfig, BigInt(EXTENDED_SIZE)), address))
      return {
        address: addressOf(segment, firstBus << 8),
        offset: Number(address - rootPortConfig),
        mechanism: 'apart',
      };
  }
  for (const { segment, firstBus, lastBus, ecam } of bridges) {
    if (ecam === undefined) continue;
    const place = address - ecam;
    if (place >> 20n >= firstBus && place >> 20n <= lastBus)
      return { address: addressOf(segment, Number(place >> 12n)), offset: Number(place & 0xfffn), mechanism: 'ecam' };
  }
  return undefined;
}
