/** Ranges that the bridge or host bridge above them does not forward. */
import { groupBy } from '../../../../pci/grouping';
import { counted } from '../../../../pci/numbers';
import { formatRange, without, type Range } from '../../../../pci/range';
import type { FunctionNode } from '../../../../pci/tree';
import { busesOf, idsOf, isSubtractive } from '../../../../registers/identity';
import { rangeInUse, windowsOf } from '../../../../registers/windows';
import { aperturesOf } from '../../../apertures';
import { cached, type OpenMachine } from '../../../open-machine';
import { resourcesOf, type Resource } from '../../../resources';
import type { Reporter, Rule } from '../../rule';
import { canDoWithoutIo, ioBridgesOf, isDecoded, isLive } from './decoding';
import { reassignmentFix } from './reassignment';
import { named, placeEvidence } from './wording';

const X86_VENDORS = [0x8086, 0x1022];
const FIRST_VMD_DOMAIN = 0x10000;

/** What is forwarded to a range's bus. Undefined if the input does not say, and null if there is no limit to check. */
function forwardedTo(open: OpenMachine, { node, space, bar }: Resource): Range[] | null | undefined {
  const { parent } = node;
  if (parent) {
    if (isSubtractive(parent.fn) || node.fn.domain !== undefined) return null;
    const windows = windowsOf(parent.fn).filter(({ kind }) => (kind === 'io') === (space === 'io'));
    if (windows.length === 0 || windows.some(({ range }) => range === undefined)) return undefined;
    // A window that reads zero may be absent, or may really start at bus address zero.
    return windows.flatMap((window) => (space === 'io' ? window.range : rangeInUse(window)) ?? []);
  }
  // Chipset functions have BARs in ranges that firmware reserves outside the apertures.
  if (bar && !open.machine.platform) return null;
  const apertures = aperturesOf(open)
    .get(node.root)!
    .filter((each) => each.space === space);
  if (apertures.length === 0 || apertures.some(({ isInferred }) => isInferred)) return null;
  return apertures.flatMap(({ base, limit, cpuBase = base }) => [
    { base, limit },
    ...(cpuBase === base ? [] : [{ base: cpuBase, limit: cpuBase + limit - base }]),
  ]);
}

const isCovered = (range: Range, holders: Range[]) =>
  holders.reduce((rest, holder) => rest.flatMap((piece) => without(piece, holder)), [range]).length === 0;

const straysOf = cached((open) => {
  const strays: { resource: Resource; holders: Range[] }[] = [];
  const unknown: Resource[] = [];
  const untranslated = new Set<string>();
  const hostOf = ({ node, space, range }: Resource) => `${node.root.id} ${space} ${range!.base >> 32n === 0n}`;
  for (const resource of resourcesOf(open).filter(isLive)) {
    const holders = forwardedTo(open, resource);
    if (holders === undefined) unknown.push(resource);
    else if (holders && !isCovered(resource.range!, holders)) strays.push({ resource, holders });
    else if (holders && resource.bar) untranslated.add(hostOf(resource));
  }
  const isX86 = open.tree.roots.some(
    ({ children: [first] }) => first?.fn.device === 0 && X86_VENDORS.includes(idsOf(first.fn).vendor ?? 0),
  );
  // Text gives a BAR as a CPU address and a window as a bus address, and the host bridge may translate between them.
  const mayBeTranslated = (resource: Resource, holders: Range[]) => {
    const { bar, node } = resource;
    const isBusAddress = !bar || node.fn.config.isKnown(0, 0x40);
    const isIdentity = untranslated.has(hostOf(resource)) || (isX86 && node.address.domain < FIRST_VMD_DOMAIN);
    return !isBusAddress && !isIdentity && holders.length > 0;
  };
  const certain = strays.filter(({ resource, holders }) => {
    // A log that is cut short or filtered leaves out the later moves, and does not say what is decoded.
    const isDoubtful = isDecoded(resource) === undefined || mayBeTranslated(resource, holders);
    if (isDoubtful) unknown.push(resource);
    return !isDoubtful;
  });
  return { strays: certain, unknown };
});

/** Then it is not even sure that what is drawn behind the bridge lies there. */
function hasReversedBuses(bridge: FunctionNode | undefined): boolean {
  const { secondary = 0, subordinate = secondary } = (bridge && busesOf(bridge.fn)) ?? {};
  return subordinate < secondary;
}

function reportStrays(open: OpenMachine, report: Reporter, ofBars: boolean): void {
  const { strays, unknown } = straysOf(open);
  const applies = ({ bar }: Resource) => (bar !== undefined) === ofBars;
  for (const { node } of unknown.filter(applies)) report.unanswered(node);
  const matters = ({ resource: { node, space }, holders }: (typeof strays)[number]) => {
    // Firmware still assigns I/O behind a port that was built to forward none.
    if (space === 'io' && holders.length === 0)
      return ofBars ? !canDoWithoutIo(node) : ioBridgesOf(open).needed.has(node);
    return ofBars || node.children.length > 0;
  };
  const own = strays.filter(({ resource }) => applies(resource) && !hasReversedBuses(resource.node.parent));
  for (const group of groupBy(own, ({ resource: { node } }) => node.parent ?? node.root).values()) {
    const { node, title } = group.sort((a, b) => Number(matters(b)) - Number(matters(a)))[0]!.resource;
    const isUsed = group.some(matters);
    const above = node.parent ? `the windows of ${named(open, node.parent)}` : 'the apertures of its host bridge';
    const others =
      group.length > 1 ? `, as ${group.length > 2 ? 'do' : 'does'} ${counted(group.length - 1, 'other range')}` : '';
    const forwarded = [...new Set(group.flatMap(({ holders }) => holders.map((each) => formatRange(each))))];
    const nodes: FunctionNode[] = [...new Set(group.map(({ resource }) => resource.node))];
    report.fault({
      severity: isUsed ? 'error' : 'note',
      nodes: node.parent ? [...nodes, node.parent] : nodes,
      message: `${title} of ${named(open, node)} reaches outside ${above}${others}.`,
      cost: isUsed
        ? 'Accesses to the part outside never arrive: reads give all ones, and writes are lost.'
        : 'Usually nothing: no listed function depends on that range.',
      evidence: [
        ...group.map(({ resource }) => placeEvidence(resource)),
        { node: node.parent ?? node, text: `Forwarded: ${forwarded.join(', ') || 'nothing'}` },
      ],
      harm: 0.85,
      fixes: () => (isUsed ? [reassignmentFix(open)] : []),
    });
  }
}

export const barOutsideWindow: Rule = {
  id: 'bar-outside-window',
  title: 'BAR outside its bridge’s windows',
  check: (open, report) => reportStrays(open, report, true),
};

export const windowOutsideParent: Rule = {
  id: 'window-outside-parent',
  title: 'Window outside the one above it',
  check: (open, report) => reportStrays(open, report, false),
};
