/** Runs Linux from where a logged boot started, with the hot-adds, rescans and resizes that followed. */
import type { Inheritance } from '../../firmware/linux/inheritance';
import { addressKey, shortAddress } from '../../pci/address';
import { counted } from '../../pci/numbers';
import { sizeOf } from '../../pci/range';
import type { Checkpoint } from '../../pci/task';
import { barsOf, resourceName } from '../../registers/bars';
import { aperturesOf } from '../apertures';
import { cached, type OpenMachine } from '../open-machine';
import { platformOf } from '../platforms/input-platform';
import { reallocateWithBounds, type Reallocation } from '../reallocation';
import { sizeBoundsOf } from '../size-bounds';
import { withHardwareChange } from './hardware-changes';
import { impliedSettingsOf, loggedBootOf } from './logged-boot';
import type { ReplayOptions } from './replay-options';
import { settingsOf } from './settings';

const PC_PORTS = { space: 'io', base: 0x1000n, limit: 0xffffn } as const;

export const hasLog = ({ tree }: OpenMachine): boolean =>
  tree.nodes.some(({ fn }) => fn.facts.log ?? fn.facts.failures);

/** A log of trouble, in a boot that did not start from nothing or that went on after it. */
export function callsForReplay(open: OpenMachine): boolean {
  if (!hasLog(open)) return false;
  const functions = [...loggedBootOf(open).values()];
  return (
    functions.some(({ troubles }) => troubles.length > 0) &&
    functions.some(({ places, arrival, resize }) => places.length > 0 || !!arrival || !!resize)
  );
}

/** The machine with the settings that its log implies, and its BARs as large as drivers wanted them. */
export const asLogged = cached((open): OpenMachine => {
  const functions = loggedBootOf(open);
  const boot = { ...impliedSettingsOf(functions), ...settingsOf(open.machine) };
  let result: OpenMachine = { ...open, machine: { ...open.machine, boot } };
  for (const [id, { resize, refusedSize, node }] of functions)
    if (refusedSize && barsOf(node.fn).some(({ index, kind }) => index === resize!.index && kind === 'mem64'))
      result = withHardwareChange(result, resourceName(resize!.index), id, `${refusedSize}`);
  return result;
});

function inheritanceOf(open: OpenMachine, options: ReplayOptions, isPinned: boolean): Map<string, Inheritance> {
  const renumbers = options.assignsBuses ?? open.machine.system?.pciOptions?.includes('assign-busses');
  const keepsBuses = !options.assignsBuses && (isPinned || (platformOf(open).hasPorts && !renumbers));
  const entries = [...loggedBootOf(open)].map(([id, logged]): [string, Inheritance] => {
    const { buses, unseen, isHotplug, resize, finalPlaces } = logged;
    const always = { buses: keepsBuses ? buses : undefined, unseen, isHotplug, resize };
    const port = options.rescanned.find((each) => `${id}/`.startsWith(`${each}/`));
    if (port) {
      const formerSizes = finalPlaces.map(({ resource, range }) => ({ resource, size: sizeOf(range) }));
      return [id, { ...always, places: [], formerSizes, arrival: port === id ? 'rescan' : undefined }];
    }
    const places = isPinned ? finalPlaces : logged.places;
    return [id, { ...always, places, arrival: options.isAttached ? undefined : logged.arrival }];
  });
  return new Map(entries);
}

const takesPcPorts = (open: OpenMachine) =>
  platformOf(open).hasPorts &&
  open.tree.roots.length === 1 &&
  aperturesOf(open)
    .get(open.tree.roots[0]!)!
    .every(({ space, isInferred }) => space !== 'io' || isInferred);

function run(
  open: OpenMachine,
  prepared: OpenMachine,
  options: ReplayOptions,
  isPinned: boolean,
  checkpoint: Checkpoint,
) {
  return reallocateWithBounds(prepared, 'linux', checkpoint, sizeBoundsOf(prepared), {
    inheritance: inheritanceOf(open, options, isPinned),
    ports: takesPcPorts(open) ? PC_PORTS : undefined,
  });
}

/** `ID~bar0`, `ID~io` or `ID~bus` for each request that a run did not meet. */
export function failureKeysOf({ after, unassigned, shortfalls }: Reallocation): string[] {
  const ids = new Map(after.tree.nodes.map(({ address, id }) => [addressKey(address), id]));
  return [...unassigned, ...shortfalls].map(({ address, resource }) => `${ids.get(addressKey(address))}~${resource}`);
}

export const loggedTroublesOf = (open: OpenMachine) =>
  [...(hasLog(open) ? loggedBootOf(open).values() : [])].flatMap(({ node, troubles }) =>
    troubles.map((trouble) => ({ ...trouble, node, key: `${node.id}~${trouble.resource}` })),
  );

/**
 * The unchanged boot, against which a change is judged. The model assigns again what the kernel assigned; if that
 * strays from the log, as it can for another kernel version, it pins everything where the log leaves it.
 */
const controlOf = cached(async (open) => {
  const logged = new Set(loggedTroublesOf(open).map(({ key }) => key));
  const attempt = async (isPinned: boolean) => {
    const result = await run(open, asLogged(open), { rescanned: [] }, isPinned, () => Promise.resolve());
    const keys = failureKeysOf(result);
    const losses = failureKeysOf({ ...result, shortfalls: result.shortfalls.filter(({ loss }) => loss === 'unseen') });
    const missed = [...logged].filter((key) => !keys.includes(key));
    const straying = missed.length + losses.filter((key) => !logged.has(key)).length;
    return { isPinned, straying, unlogged: new Set(keys.filter((key) => !logged.has(key))) };
  };
  const first = await attempt(false);
  const second = first.straying > 0 ? await attempt(true) : first;
  return second.straying < first.straying ? second : first;
});

export async function replay(open: OpenMachine, prepared: OpenMachine, options: ReplayOptions, checkpoint: Checkpoint) {
  const { isPinned, unlogged } = await controlOf(open);
  const result = await run(open, prepared, options, isPinned, checkpoint);
  // Spare room that the model misses and the real kernel found is not the user's problem.
  const keys = failureKeysOf({ ...result, unassigned: [] });
  const shortfalls = result.shortfalls.filter(({ loss }, at) => loss !== 'spare' || !unlogged.has(keys[at]!));
  return { ...result, shortfalls, notes: [...notesOn(open, options, isPinned), ...result.notes] };
}

function notesOn(open: OpenMachine, { isAttached }: ReplayOptions, isPinned: boolean): string[] {
  const functions = [...loggedBootOf(open).values()];
  const named = (test: (each: (typeof functions)[number]) => unknown, sentence: (which: string) => string) => {
    const [first, ...rest] = functions.filter(test);
    const others = rest.length > 0 ? ` and ${counted(rest.length, 'other')}` : '';
    return first ? [sentence(shortAddress(first.node.address) + others)] : [];
  };
  return [
    `Linux starts from the addresses that ${isPinned ? 'the input ends with' : 'firmware had set'}, not from reset.`,
    ...named(
      ({ arrival }) => arrival && !isAttached,
      (which) =>
        `In the log, ${which} came after the boot, by hot-add or rescan, where \`pci=realloc\` does not apply.`,
    ),
    ...named(
      ({ refusedSize }) => refusedSize,
      (which) => `The driver of ${which} asks for a larger BAR. When refused, it goes on with the smaller one.`,
    ),
    ...named(
      ({ unseen, places }) => unseen.some(({ kind }) => !places.some(({ resource }) => resource === kind)),
      (which) =>
        `The log lacks the BAR lines behind ${which}, so the window requests that it shows stand in. \`journalctl -k -b\`, unfiltered, has them.`,
    ),
    ...(takesPcPorts(open)
      ? ['The log gives no I/O aperture, so the root bus gets a PC’s usual ports, 1000–ffff.']
      : []),
  ];
}
