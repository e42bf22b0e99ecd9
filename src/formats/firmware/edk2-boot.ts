/** What an edk2 log has said so far of one boot, and the listing that this makes. */
import { addressKey, type Address } from '../../pci/address';
import { ConfigSpace } from '../../pci/config-space';
import type { AddressSpace, LogLine, StatedAperture } from '../../pci/host';
import { MAX_FUNCTIONS, tooManyFunctions } from '../../pci/limits';
import type { BarKind } from '../../pci/machine';
import { rangeAt, sizeOf } from '../../pci/range';
import { resourceName } from '../../registers/bars';
import { WritableBlock } from '../../registers/block';
import { busNumbers } from '../../registers/headers/shared';
import type { ListedFunction, Listing } from '../listing';

export interface RootBridge {
  /** Its device path, such as "PciRoot(0x0)". */
  name: string;
  domain: number;
  /** Unknown where the log starts after the root bridges are described. */
  buses?: { first: number; last: number };
  apertures: StatedAperture[];
  log: LogLine[];
  /** Its requests that were refused and not granted since, by the log's name for the kind. */
  refused: Map<string, LogLine>;
}

export interface LoggedFunction extends ListedFunction {
  isRejected?: boolean;
  sriov?: { offset: number; initialCount: number };
}

export interface Boot {
  line: number;
  roots: RootBridge[];
  functions: Map<number, LoggedFunction>;
  /** A BAR is named only by the resource map. */
  hasGuessedKinds?: boolean;
}

export function functionAt({ functions }: Boot, address: Address): LoggedFunction {
  const key = addressKey(address);
  if (!functions.has(key)) functions.set(key, { address, config: ConfigSpace.unknown(), facts: {} });
  if (functions.size > MAX_FUNCTIONS) throw tooManyFunctions();
  return functions.get(key)!;
}

export function putBehind(bridge: LoggedFunction, child: LoggedFunction): void {
  if (child.address.bus <= bridge.address.bus) return;
  child.parent = bridge.address;
  new WritableBlock(bridge.config).learn(busNumbers.secondary, child.address.bus);
}

/** The log gives bus addresses, and facts hold the CPU's. */
function toCpu(root: RootBridge | undefined, space: AddressSpace, address: bigint): bigint {
  for (const aperture of root?.apertures ?? []) {
    const offset = address - aperture.busBase!;
    if (aperture.space === space && offset >= 0n && offset < sizeOf(aperture)) return aperture.base + offset;
  }
  return address;
}

const kindRefused = (request: string): BarKind =>
  request === 'I/O' ? 'io' : request.endsWith('64') ? 'mem64' : 'mem32';

function finished({ address, config, facts, parent, isRejected }: LoggedFunction, roots: RootBridge[]): ListedFunction {
  const root =
    roots.find(
      ({ domain, buses }) =>
        domain === address.domain && buses && buses.first <= address.bus && address.bus <= buses.last,
    ) ?? (roots.length === 1 ? roots[0] : undefined);
  const spaceOf = (kind: string) => (kind === 'io' ? 'io' : 'memory');
  for (const bar of facts.bars ?? []) if (bar.base !== undefined) bar.base = toCpu(root, spaceOf(bar.kind), bar.base);
  for (const window of facts.windows ?? [])
    window.range &&= rangeAt(toCpu(root, spaceOf(window.kind), window.range.base), sizeOf(window.range));
  const refused = [...(root?.refused.keys() ?? [])].map(kindRefused);
  const failures = (facts.bars ?? [])
    .filter(({ base, kind }) => base === undefined && (isRejected || refused.includes(kind)))
    .map(({ index, size }) => ({ resource: resourceName(index), ...(size && { size }) }));
  if (failures.length > 0) facts.failures = failures;
  return { address, config, facts, parent };
}

export function listingOfBoot(boot: Boot, source: string, isAnotherBoot: boolean): Listing {
  const { line, roots } = boot;
  const refusals = roots.flatMap(({ name, refused }) => [...refused.keys()].map((kind) => `${kind} on ${name}`));
  const warnings = [
    refusals.length > 0 && `The log ends with the firmware out of resources: ${refusals.join(', ')}.`,
    roots.some(({ domain }) => domain > 0) &&
      'An edk2 log does not number PCI segments, so domains are numbered here in the order of their root bridges.',
    boot.hasGuessedKinds &&
      'The resource map names BARs whose “Discovered” lines are missing. They are shown as the kind of space that they were given, though they may be 64-bit or prefetchable. Open the whole log to be sure.',
  ];
  return {
    source,
    format: 'edk2 log',
    line,
    functions: [...boot.functions.values()].map((fn) => finished(fn, roots)),
    buses: roots.flatMap(({ domain, buses, apertures, log }) =>
      buses
        ? [
            {
              domain,
              bus: buses.first,
              isRoot: true,
              facts: { lastBus: buses.last, log, ...(apertures.length > 0 && { apertures }) },
            },
          ]
        : [],
    ),
    isLog: true,
    isAnotherBoot,
    warnings: warnings.flatMap((message) => (message ? [{ message, line }] : [])),
  };
}
