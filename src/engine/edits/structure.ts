/** Puts functions into a draft, and takes them out. */
import { buildPart, partNamed, PARTS } from '../../emulator/catalogue';
import { formatSlot } from '../../pci/address';
import type { PartSpec } from '../../pci/host';
import { MAX_FUNCTIONS } from '../../pci/limits';
import type { PciFunction } from '../../pci/machine';
import { BEST_COMMAND, InputError } from '../../pci/problems';
import type { FunctionNode } from '../../pci/tree';
import { headerType } from '../../registers/headers/common';
import { busesOf, isBridge, readsAsVirtual } from '../../registers/identity';
import { quoted } from '../console/arguments';
import { suggestionFor } from '../console/suggestion';
import type { OpenMachine } from '../open-machine';
import { unassign } from './bars';
import { settleBusNumbers } from './bus-numbers';
import { copyOf, edit, withDescendants } from './draft';
import {
  companionsOf,
  freeDeviceOn,
  functionsOn,
  hasShpc,
  holderOf,
  isLink,
  isRoot,
  rootOf,
  socketAt,
  titleOf,
  wordFor,
  type Holder,
} from './slots';

export type Slot = Pick<PciFunction, 'device' | 'function'>;

const placeOf = (fn: Slot & { busOffset?: number }) => ((fn.busOffset ?? 0) << 8) | (fn.device << 3) | fn.function;

function partIdsIn({ tree }: OpenMachine): Set<string | undefined> {
  return new Set([
    ...tree.nodes.map(({ fn }) => fn.facts.part?.id),
    ...tree.roots.map(({ bus }) => bus.facts?.part?.id),
  ]);
}

export function newPart(draft: OpenMachine, spec: PartSpec, holder: Holder): PciFunction {
  if (!partNamed(spec.model)) {
    const hint = suggestionFor(
      spec.model,
      PARTS.map(({ model }) => model),
    );
    throw new InputError(`The catalogue has no part ${quoted(spec.model)}.${hint} Type parts for the list.`);
  }
  if (spec.id !== undefined && partIdsIn(draft).has(spec.id))
    throw new InputError(`The id ${quoted(spec.id)} is taken. Choose another.`);
  return buildPart(spec, socketAt(draft, holder));
}

function chooseSlot(holder: Holder, wanted: Slot | undefined): Slot {
  const device = wanted?.device ?? freeDeviceOn(holder);
  if (device === undefined)
    throw new InputError(`${titleOf(holder)} has no free slot. Remove what is there, or choose another port.`);
  if (device > 0 && isLink(holder))
    throw new InputError(`The link behind ${titleOf(holder)} leads to device 0 alone. Leave \`addr\` out.`);
  if (device === 0 && hasShpc(holder))
    throw new InputError(
      `${titleOf(holder)} hot-plugs through SHPC, so slot 0 cannot be used. Give \`addr=1\` or higher.`,
    );
  return { device, function: wanted?.function ?? 0 };
}

/** The first of `functions` goes to the slot, and the others keep their distance from it. */
export function attach(draft: OpenMachine, holder: Holder, functions: PciFunction[], wanted?: Slot): void {
  if (!isRoot(holder) && !busesOf(holder.fn)?.secondary) {
    throw new InputError(
      isBridge(holder.fn)
        ? `${wordFor(holder)} has no known bus behind it. Simulate a boot, or open the output of \`${BEST_COMMAND}\`.`
        : `${titleOf(holder)} is not a bridge, so nothing goes behind it. Name a port, a bridge or a root bus.`,
    );
  }
  const slot = chooseSlot(holder, wanted);
  if (slot.function > 0 && functions.filter((fn) => !readsAsVirtual(fn)).length > 1)
    throw new InputError('A device with several functions starts at function 0. Give `addr` without a function.');
  const siblings = functionsOn(holder);
  const taken = new Set(siblings.map(placeOf));
  const shift = placeOf(slot) - placeOf(functions[0]!);
  for (const fn of functions) {
    const place = placeOf(fn) + shift;
    Object.assign(fn, { device: (place >> 3) & 31, function: place & 7, busOffset: place >> 8 });
    if (!fn.busOffset) delete fn.busOffset;
    delete fn.domain;
    if (taken.has(place))
      throw new InputError(`${formatSlot(fn)} behind ${titleOf(holder)} is taken. Choose another \`addr\`.`);
    siblings.push(fn);
  }
  siblings.sort((a, b) => placeOf(a) - placeOf(b));
  const device = siblings.filter((fn) => fn.device === slot.device && !fn.busOffset && !readsAsVirtual(fn));
  if (device.length > 1) for (const fn of device) edit(fn).set(headerType.multiFunction, 1);
  if (withDescendants(draft.machine.roots.flatMap((root) => root.functions)).length > MAX_FUNCTIONS)
    throw new InputError('That would make more than 65,536 functions, which is the limit. Remove some first.');
}

/** Attaches functions without addresses, and numbers their buses. Returns how many other buses were renumbered. */
export function graft(draft: OpenMachine, holder: Holder, functions: PciFunction[], wanted?: Slot): number {
  const all = withDescendants(functions);
  for (const fn of all) unassign(fn);
  attach(draft, holder, functions, wanted);
  const needsBuses = all.some((fn) => isBridge(fn) || fn.busOffset);
  return needsBuses ? settleBusNumbers(draft.machine, rootOf(holder).bus, new Set(all)) : 0;
}

export function detach(draft: OpenMachine, node: FunctionNode): PciFunction[] {
  const leaving = new Set(companionsOf(draft, node).map(({ fn }) => fn));
  const siblings = functionsOn(holderOf(node));
  for (const fn of siblings.splice(0)) if (!leaving.has(fn)) siblings.push(fn);
  return [...leaving];
}

/** A copy of a device and all behind it, with ids of its own. */
export function duplicateOf(draft: OpenMachine, node: FunctionNode): PciFunction[] {
  const copies = companionsOf(draft, node).map(({ fn }) => copyOf(fn));
  const ids = partIdsIn(draft);
  for (const fn of withDescendants(copies)) {
    const { part, otherSide } = fn.facts;
    if (otherSide)
      throw new InputError(
        'A non-transparent bridge has a side in another hierarchy, so it cannot be copied. Copy the devices around it.',
      );
    if (part?.id === undefined) continue;
    let number = 2;
    while (ids.has(`${part.id}-${number}`)) number++;
    ids.add(`${part.id}-${number}`);
    fn.facts = { ...fn.facts, part: { ...part, id: `${part.id}-${number}` } };
  }
  return copies;
}

/** Where a copy goes unless the user says: the same bus, or else an empty port beside its own. */
export function placeBeside(node: FunctionNode): Holder {
  const holder = holderOf(node);
  if (isRoot(holder) || !isLink(holder)) return holder;
  const empty = holderOf(holder).children.find((port) => isLink(port) && port.children.length === 0);
  if (empty) return empty;
  throw new InputError(
    `${titleOf(holder)} takes one device, and no port beside it is empty. Copy the port with its device: \`duplicate ${wordFor(holder)}\`.`,
  );
}
