/** Whether a machine fits a platform: it is moved there, reset and allocated with `tight`. */
import type { Demand, HostBridge, Unassigned } from '../../firmware/allocator';
import { addressKey, formatBus } from '../../pci/address';
import type { Machine } from '../../pci/machine';
import { counted, formatSize } from '../../pci/numbers';
import type { Platform } from '../../pci/platform';
import { BEST_COMMAND } from '../../pci/problems';
import { FOUR_GIB, sizeOf } from '../../pci/range';
import type { FunctionNode } from '../../pci/tree';
import { resourceName } from '../../registers/bars';
import { busesOf } from '../../registers/identity';
import { referenceTo, type Reference } from '../naming';
import { withMachine, type OpenMachine } from '../open-machine';
import { reallocateWithBounds } from '../reallocation';
import { resourcesOf, resourceTitle, type Resource } from '../resources';
import { sizeBoundsOf } from '../size-bounds';
import { movedTo } from './moving';
import { withOnlyCard } from './single-card';

export interface Fit {
  /** `unknown` where the answer turns on sizes that the input does not give. */
  verdict: 'fits' | 'does-not-fit' | 'unknown';
  summary: string;
  /** `available` is all the room that the type may use, which other types may use too. */
  requests: { bridge: string; type: string; length: string; alignment: string; available: string }[];
  failures: { reference: Reference; what: string; reason: string }[];
  notes: string[];
}

/** Why nothing can be said of the machine on another platform. */
export function obstacleToMoving(open: OpenMachine): string | undefined {
  const lack = open.tree.nodes.some(({ fn }) => busesOf(fn) && busesOf(fn)!.secondary === undefined)
    ? 'does not say which buses lie behind its bridges'
    : !resourcesOf(open).some(({ bar }) => bar) &&
      !open.tree.nodes.every(({ fn }) => fn.config.isKnown(0x10, 0x18)) &&
      'shows no BARs';
  return lack
    ? `This input ${lack}, so it cannot be allocated. Run \`${BEST_COMMAND}\` on the machine, and add that file.`
    : undefined;
}

export async function fitOn(
  open: OpenMachine,
  platform: Platform,
  only?: FunctionNode,
): Promise<Fit & { machine: Machine }> {
  const source = only ? withOnlyCard(open, only, platform) : open;
  const moved = movedTo(source, platform);
  const result = await reallocateWithBounds(moved, 'tight', () => Promise.resolve(), sizeBoundsOf(open));
  const { after, unassigned, bounded, unsized } = result;
  const nodes = new Map(after.tree.nodes.map((node) => [addressKey(node.address), node]));
  const nodeOf = ({ address }: Unassigned) => nodes.get(addressKey(address))!;
  const kindOf = (each: Unassigned) =>
    nodeOf(each).fn.facts.bars?.find(({ index }) => resourceName(index) === each.resource)?.kind;

  const lostRoots = source.tree.roots.length - moved.tree.roots.length;
  const guessed = new Set(bounded.map(({ key }) => key));
  const isGuessed = (each: Unassigned) => guessed.has(`${nodeOf(each).id}~${each.resource}`);
  const apertures = platform.bridges.flatMap((bridge) => bridge.apertures);
  const hasInferredRoom = apertures.some(({ isInferred }) => isInferred);
  // A bound may be too large and an inferred aperture too small, so a shortage that rests on one proves nothing.
  const isCertain = (each: Unassigned) => {
    if (each.resource === 'bus') return true;
    if (hasInferredRoom) return false;
    if (guessed.size === 0 || (kindOf(each) === 'io' && apertures.every(({ space }) => space !== 'io'))) return true;
    return !isGuessed(each) && result.demands.every(({ host }) => roomIn(host) < each.size!);
  };
  const isShort = lostRoots > 0 || unassigned.some(isCertain);
  const verdict = isShort ? 'does-not-fit' : unassigned.length > 0 || unsized.length > 0 ? 'unknown' : 'fits';

  const barCount = resourcesOf(moved).filter(({ bar }) => bar).length;
  const lackingBuses = unassigned.filter(({ resource }) => resource === 'bus').length + lostRoots;
  const lackingRoom = unassigned.filter(({ resource }) => resource !== 'bus').length;
  const shortages = [
    lackingRoom > 0 && `no room for ${lackingRoom} of ${counted(barCount, 'BAR')}`,
    lackingBuses > 0 && `no bus number for ${counted(lackingBuses, 'bus', 'buses')}`,
  ]
    .filter((each) => each !== false)
    .join(', and ');
  const summaries = {
    fits: `It fits: ${counted(barCount, 'BAR')} placed${guessed.size > 0 ? ', even at the largest sizes that the input allows' : ''}.`,
    'does-not-fit': `It does not fit: ${shortages}.`,
    unknown: shortages
      ? `It may not fit. ${hasInferredRoom ? 'In apertures that are only inferred' : 'The input lacks BAR sizes, and at the largest that they can be'} there is ${shortages}.`
      : `It may fit. The input does not bound the size of ${counted(unsized.length, 'BAR')}; the rest fit.`,
  };
  const isDispensable = (each: Unassigned) =>
    kindOf(each) === 'io' || each.resource === 'rom' || each.resource.startsWith('vf');
  const fit: Fit = {
    verdict,
    summary: summaries[verdict],
    requests: result.demands.flatMap(({ host, demands }) => demands.map((demand) => describeDemand(host, demand))),
    failures: unassigned.map((each) => ({
      reference: referenceTo(after, nodeOf(each)),
      what:
        resourceTitle(each.resource) +
        (each.size === undefined ? '' : `, ${isGuessed(each) ? 'at most ' : ''}${formatSize(each.size)}`),
      reason: each.reason,
    })),
    notes: [
      lostRoots > 0 &&
        `The platform has too few bus numbers for ${counted(lostRoots, 'root bus', 'root buses')}, so the result leaves out what is on them.`,
      lostRoots === 0 &&
        unassigned.length > 0 &&
        unassigned.every(isDispensable) &&
        'Only I/O, ROM or SR-IOV BARs are left out. Many drivers work without those.',
      ...result.notes,
    ].filter((note) => note !== false),
  };
  forgetGuessedSizes(after, bounded, unsized);
  return { ...fit, machine: after.machine };
}

/** The result becomes the open machine, where a bound would pass for a size and a BAR without one would be lost. */
export function forgetGuessedSizes(after: OpenMachine, bounded: Resource[], unsized: Resource[]): void {
  for (const { node, bar } of [...bounded, ...unsized]) {
    const facts = after.tree.byId.get(node.id)?.fn.facts;
    const { index, kind, prefetchable, origin } = bar!;
    if (!facts || origin === 'legacy' || origin === 'enhanced') continue;
    facts.bars = [...(facts.bars ?? []).filter((each) => each.index !== index), { index, kind, prefetchable }];
  }
}

export function roomIn(host: HostBridge, demand?: Demand): bigint {
  const suits = ({ space, base, prefetchable }: HostBridge['apertures'][number]) =>
    !demand ||
    ((space === 'io') === (demand.kind === 'io') &&
      (demand.is64Bit || base < FOUR_GIB) &&
      (demand.kind === 'prefetchable' ? prefetchable || !host.separatesPrefetchable : !prefetchable));
  return host.apertures.filter(suits).reduce((sum, aperture) => sum + sizeOf(aperture), 0n);
}

export function describeDemand(host: HostBridge, demand: Demand): Fit['requests'][number] {
  const { kind, is64Bit, length, alignment } = demand;
  const room = roomIn(host, demand);
  return {
    bridge: formatBus(host.domain, host.firstBus),
    type: kind === 'io' ? 'I/O' : `${is64Bit ? 64 : 32}-bit ${kind}`,
    length: formatSize(length),
    alignment: formatSize(alignment),
    available: room ? formatSize(room) : 'none',
  };
}

const PLATFORM_STEP =
  /^(?:platform(?!.* only )|platform-set|host-bridge|aperture|dma-window|ram|irq-route|workaround)(?: |$)/;

/**
 * The machine from before the latest run of platform commands. A small platform can cost functions and the places
 * that bound unknown sizes, so trying another starts from here.
 */
export function beforePlatformSteps(open: OpenMachine): OpenMachine {
  const isPlatformStep = (command: string) =>
    command.split('\n').every((line) => PLATFORM_STEP.test(line.replace(/\s+/g, ' ')));
  const first = open.history[open.history.findLastIndex(({ command }) => !isPlatformStep(command)) + 1];
  return first ? withMachine(open, first.before) : open;
}
