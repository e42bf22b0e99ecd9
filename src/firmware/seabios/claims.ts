/** Sizes windows from the leaves up. On each bus, the claims of one kind lie back to back as a run. */
import { WINDOW_KINDS, type WindowKind } from '../../pci/machine';
import { alignUp, compareBigints, formatSize, larger } from '../../pci/numbers';
import { onesOf } from '../../registers/block';
import { BRIDGE_WINDOWS, type WindowRegisters } from '../../registers/windows';
import type { FoundBar } from '../enumerate';
import type { Journal } from '../firmware';
import type { BusBlock } from '../function-access';
import { hintsOf, hotplugOf } from './bridge-traits';
import type { Device } from './survey';

const PAGE = 1n << 12n;
const HUGE_PAGE = 1n << 21n;
const WINDOW_STEP: Record<WindowKind, bigint> = { io: PAGE, memory: HUGE_PAGE, prefetchable: HUGE_PAGE };

interface Room {
  device: Device;
  kind: WindowKind;
  size: bigint;
  alignment: bigint;
  is64Bit: boolean;
}

export type Claim = Room & ({ bar: FoundBar } | { window: WindowRegisters; contents: Claim[] });

export const lengthOf = (run: Claim[]): bigint => run.reduce((sum, { size }) => sum + size, 0n);
export const alignmentOf = (run: Claim[]): bigint => run[0]?.alignment ?? 1n;

export interface Sizing {
  journal: Journal;
  /** Is told the claims behind a bridge that has no window of their kind. */
  onStranded: (bridge: Device, run: Claim[]) => void;
}

/** The strictest alignment first, then the largest. Among equals, BARs in address order, then bridges from the last. */
export function runsOf(devices: Device[], sizing: Sizing): Record<WindowKind, Claim[]> {
  const bridges = devices.filter(({ behind }) => behind).sort((a, b) => b.behind!.bus - a.behind!.bus);
  const claims = [...devices.flatMap(barClaims), ...bridges.flatMap((bridge) => windowClaims(bridge, sizing))].sort(
    (a, b) => compareBigints(b.alignment, a.alignment) || compareBigints(b.size, a.size),
  );
  const runs = WINDOW_KINDS.map((kind) => [kind, claims.filter((claim) => claim.kind === kind)]);
  return Object.fromEntries(runs) as Record<WindowKind, Claim[]>;
}

function barClaims(device: Device): Claim[] {
  return device.bars.map((bar) => {
    const kind = bar.kind === 'io' ? 'io' : bar.prefetchable ? 'prefetchable' : 'memory';
    const size = kind === 'io' ? bar.size : larger(bar.size, PAGE);
    return { device, bar, kind, size, alignment: size, is64Bit: bar.kind === 'mem64' };
  });
}

function windowClaims(device: Device, sizing: Sizing): Claim[] {
  const { header } = device;
  const runs = runsOf(device.behind!.devices, sizing);
  const [hints, hotplug] = [hintsOf(header), hotplugOf(header)];
  const claims = BRIDGE_WINDOWS.flatMap((window): Claim[] => {
    const { kind } = window;
    const contents = runs[kind];
    if (!isImplemented(header, window)) {
      sizing.onStranded(device, contents);
      return [];
    }
    const alignment = larger(WINDOW_STEP[kind], alignmentOf(contents));
    const needed = lengthOf(contents);
    // PCI Express devices must work without I/O, so an empty port gets none.
    const isKeptOpen = needed === 0n && (hotplug === 'shpc' || (hotplug === 'native' && kind !== 'io'));
    const least = isKeptOpen ? alignment : needed;
    const hint = hints[kind] ?? 0n;
    // An I/O hint is taken as it is, even one that is no multiple of 4 KiB.
    const size = hint > least && kind === 'io' ? hint : alignUp(larger(hint, least), alignment);
    if (hint > least)
      sizing.journal.padding(header.address, kind, hint - needed, `Its hint asks for ${formatSize(hint)}.`);
    else if (isKeptOpen)
      sizing.journal.padding(
        header.address,
        kind,
        size,
        'It supports hot-plug, so an empty window gets the smallest size.',
      );
    const isWide = kind === 'prefetchable' && header.read(window.upper!.types[0]!) === 1;
    return [
      { device, window, contents, kind, size, alignment, is64Bit: isWide && contents.every((each) => each.is64Bit) },
    ];
  });
  const sizes = claims
    .filter(({ size }) => size > 0n)
    .map(({ kind, size }) => `${formatSize(size)} ${kind === 'io' ? 'I/O' : kind}`);
  sizing.journal.step(
    header.address,
    sizes.length > 0 ? `Sizes its windows: ${sizes.join(', ')}` : 'Finds that it needs no window',
  );
  return claims;
}

/** An optional window that is not there keeps a base of zero. */
function isImplemented(header: BusBlock, { kind, base }: WindowRegisters): boolean {
  if (kind === 'memory') return true;
  header.write(base, onesOf(base.width));
  return header.read(base) !== 0;
}
