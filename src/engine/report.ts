/** The JSON that scripts rely on. Keys are only ever added; docs/command-line.md lists them. */
import { devicePathOf } from '../firmware/access/device-path';
import { formatAddress } from '../pci/address';
import { WINDOW_KINDS } from '../pci/machine';
import { bytesToHex, hex, prefixedHex } from '../pci/numbers';
import type { Range } from '../pci/range';
import { sortedByAddress, type FunctionNode } from '../pci/tree';
import { barsOf, vfBarsOf, type Bar } from '../registers/bars';
import { decodeSection, sectionsOf } from '../registers/decode';
import { openCapabilities } from '../registers/open-capabilities';
import { classCode, revisionId } from '../registers/headers/common';
import { busesOf, classOf, headerBlock } from '../registers/identity';
import { linkOf } from '../registers/link';
import { idsIn, virtualFunctionsIn } from '../registers/virtual-functions';
import { windowsOf } from '../registers/windows';
import { aperturesOf } from './apertures';
import { warningsOf } from './damage';
import { iommuGroupsOf } from './iommu-groups';
import { namesOf } from './naming';
import type { OpenMachine } from './open-machine';

const digits = (value: number | undefined, count: number) => (value === undefined ? null : hex(value, count));
const amount = (value: bigint | undefined) => (value === undefined ? null : prefixedHex(value));
const rangeReport = (range: Range | null | undefined) =>
  range && { base: prefixedHex(range.base), limit: prefixedHex(range.limit) };

function barReport({ index, kind, prefetchable, base, size, origin, kernelBase }: Bar) {
  return {
    index,
    kind,
    prefetchable,
    base: amount(base),
    size: amount(size),
    origin,
    kernelBase: amount(kernelBase) ?? undefined,
  };
}

function windowsReport({ fn }: FunctionNode) {
  const windows = windowsOf(fn);
  // A CardBus bridge can have two of a kind; the first open one stands for both.
  const rangeOf = (kind: string) => windows.find((window) => window.kind === kind && window.range)?.range ?? null;
  const unknownWindows = WINDOW_KINDS.filter((kind) =>
    windows.some((window) => window.kind === kind && window.range === undefined),
  );
  return {
    windows: Object.fromEntries(WINDOW_KINDS.map((kind) => [kind, rangeReport(rangeOf(kind))])),
    unknownWindows: unknownWindows.length > 0 ? unknownWindows : undefined,
  };
}

function configReport({ fn }: FunctionNode) {
  const blocks = sectionsOf(fn).map((section) => ({
    name: section.name,
    offset: section.offset,
    size: section.size,
    registers: decodeSection(fn, section).map(({ name, offset, width, fields }) => ({
      name,
      offset,
      width,
      fields: fields.map((field) => ({
        name: field.name,
        bits: field.bits,
        value: field.value ?? null,
        text: field.text ?? field.quoted ?? null,
      })),
    })),
  }));
  return { bytes: bytesToHex(fn.config.bytes), known: bytesToHex(fn.config.knownMask()), blocks };
}

export function functionReport(open: OpenMachine, node: FunctionNode, withConfig: boolean) {
  const { fn } = node;
  const [ids, names, classId, buses, link] = [
    idsIn(open.tree, node),
    namesOf(open, node),
    classOf(fn),
    busesOf(fn),
    linkOf(fn),
  ];
  const programmingInterface = headerBlock(fn).read(classCode.programmingInterface);
  const physical = virtualFunctionsIn(open.tree).get(node)?.physical;
  const iommuGroup = iommuGroupsOf(open).get(node);
  const vfBars = vfBarsOf(fn);
  return {
    address: formatAddress(node.address),
    parent: node.parent ? formatAddress(node.parent.address) : null,
    devicePath: devicePathOf(node, open.tree) ?? null,
    vendorId: digits(ids.vendor, 4),
    deviceId: digits(ids.device, 4),
    classCode:
      classId === undefined || programmingInterface === undefined
        ? null
        : hex(classId, 4) + hex(programmingInterface, 2),
    classId: digits(classId, 4),
    revision: digits(headerBlock(fn).read(revisionId.value), 2),
    name: names.device ?? null,
    vendorName: names.vendor ?? null,
    className: names.className ?? null,
    bars: barsOf(fn).map(barReport),
    vfBars: vfBars.length > 0 ? vfBars.map(barReport) : undefined,
    physicalFunction: physical && formatAddress(physical.address),
    ...(buses && {
      buses: { secondary: buses.secondary ?? null, subordinate: buses.subordinate ?? null },
      ...windowsReport(node),
    }),
    capabilities: openCapabilities(fn).map(({ space, id, offset, name }) => ({ space, id: id ?? null, offset, name })),
    link: link && {
      speed: link.speed ?? null,
      width: link.width ?? null,
      maxSpeed: link.maxSpeed ?? null,
      maxWidth: link.maxWidth ?? null,
    },
    driver: fn.facts.driver,
    numaNode: fn.facts.numaNode,
    slot: fn.facts.slot,
    iommuGroup: iommuGroup?.number,
    iommuGroupPredicted: iommuGroup?.isPredicted || undefined,
    failures: fn.facts.failures?.map(({ resource, size }) => ({ resource, size: amount(size) })),
    errorReports: fn.facts.errorReports,
    log: fn.facts.log,
    unreadLines: fn.facts.unreadLines,
    config: withConfig ? configReport(node) : undefined,
  };
}

function rootsReport(open: OpenMachine) {
  return [...aperturesOf(open)].map(([{ id, bus }, apertures]) => ({
    bus: id,
    detached: !!bus.detached,
    lastBus: bus.facts?.lastBus ?? null,
    apertures: apertures.map((aperture) => ({
      space: aperture.space,
      ...rangeReport(aperture),
      cpuBase: amount(aperture.cpuBase) ?? undefined,
      prefetchable: !!aperture.prefetchable,
      inferred: aperture.isInferred,
    })),
  }));
}

/** The report in pieces, since the whole can be longer than a string may be. `extra` adds top-level keys. */
export function* writeReport(open: OpenMachine, withConfig: boolean, extra: object = {}): Generator<string> {
  yield '{"functions": [';
  let separator = '\n';
  for (const node of sortedByAddress(open.tree.nodes)) {
    yield separator + JSON.stringify(functionReport(open, node, withConfig));
    separator = ',\n';
  }
  const warnings = warningsOf(open).map(({ message, line }) => ({ message, line }));
  yield `\n],\n${JSON.stringify({ roots: rootsReport(open), sources: open.sources, warnings, ...extra }).slice(1)}\n`;
}
