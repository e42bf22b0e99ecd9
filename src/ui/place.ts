/** Where the user is: all that the URL's fragment holds besides the machine. */
import type { MapSpace } from '../engine/views/regions';
import { FIRMWARE_NAMES, type FirmwareName } from '../pci/boot-settings';

export type View = 'topology' | 'map' | 'findings' | 'paths' | 'simulate' | 'platform' | 'policy' | 'compare';
export type Colouring = 'class' | 'numa' | 'iommu';

const SIMULATE_PANES = ['problems', 'map', 'steps', 'windows', 'qemu'] as const;
export type SimulatePane = (typeof SIMULATE_PANES)[number];

export interface Place {
  view: View;
  /** The id of a function or root bus. */
  selection?: string;
  /** The offset of the capability that the inspector shows. */
  section?: number;
  /** The far end of the path that starts at the selection, if that is not the CPU. */
  peer?: string;
  colouring: Colouring;
  space: MapSpace;
  /** The region of the address map that is zoomed into. */
  zoom?: string;
  reallocated: boolean;
  /** The console is open. */
  console: boolean;
  /** The Simulate view's scenario, the part of it that is shown, and the step of enumeration. */
  firmware?: FirmwareName;
  changes: readonly string[];
  simulatePane?: SimulatePane;
  step?: number;
}

export const START: Place = {
  view: 'topology',
  selection: undefined,
  section: undefined,
  peer: undefined,
  colouring: 'class',
  space: 'memory',
  zoom: undefined,
  reallocated: false,
  console: false,
  firmware: undefined,
  changes: [],
  simulatePane: undefined,
  step: undefined,
};

export function placeParameters(place: Place): Record<string, string> {
  return {
    view: place.view,
    ...(place.selection && { sel: place.selection }),
    ...(place.section !== undefined && { cap: place.section.toString(16) }),
    ...(place.peer && { to: place.peer }),
    ...(place.colouring !== START.colouring && { colour: place.colouring }),
    ...(place.space !== START.space && { space: place.space }),
    ...(place.zoom && { zoom: place.zoom }),
    ...(place.reallocated && { realloc: 'tight' }),
    ...(place.console && { console: '1' }),
    ...(place.firmware && { fw: place.firmware }),
    ...(place.changes.length > 0 && { set: place.changes.join(',') }),
    ...(place.simulatePane && { pane: place.simulatePane }),
    ...(place.step !== undefined && { step: `${place.step}` }),
  };
}

/** A value that this version does not know falls back to the default. */
export function placeFrom(parameters: URLSearchParams): Place {
  const oneOf = <Value extends string>(key: string, ...values: [Value, ...Value[]]) =>
    values.find((value) => value === parameters.get(key)) ?? values[0];
  const section = parseInt(parameters.get('cap') ?? '', 16);
  return {
    view: oneOf('view', 'topology', 'map', 'findings', 'paths', 'simulate', 'platform', 'policy', 'compare'),
    selection: parameters.get('sel') ?? undefined,
    section: Number.isNaN(section) ? undefined : section,
    peer: parameters.get('to') ?? undefined,
    colouring: oneOf('colour', 'class', 'numa', 'iommu'),
    space: oneOf('space', 'memory', 'io', 'bus'),
    zoom: parameters.get('zoom') ?? undefined,
    reallocated: parameters.has('realloc'),
    console: parameters.has('console'),
    firmware: FIRMWARE_NAMES.find((name) => name === parameters.get('fw')),
    changes: parameters.get('set')?.split(',').filter(Boolean) ?? [],
    simulatePane: SIMULATE_PANES.find((name) => name === parameters.get('pane')),
    step: /^\d{1,9}$/.test(parameters.get('step') ?? '') ? Number(parameters.get('step')) : undefined,
  };
}

/** The parameters that say where the machine comes from: a link's, an example's, or the command line's. None for a dropped file. */
export type Origin = Record<string, string>;

export function originFrom(parameters: URLSearchParams): Origin {
  return Object.fromEntries([...parameters].filter(([key]) => ['v', 'example', 'input', 'm'].includes(key)));
}

export function fragmentOf({ m, ...origin }: Origin, place: Place): string {
  const parameters = new URLSearchParams({ ...origin, ...placeParameters(place), ...(m && { m }) });
  return `#${parameters.toString().replaceAll('%3A', ':').replaceAll('%2F', '/').replaceAll('%7E', '~')}`;
}

/** Whether the selection is the function `id`, or lies behind it. Ids are paths. */
export const leadsTo = (id: string, selection: string | undefined): boolean =>
  selection === id || !!selection?.startsWith(`${id}/`);
