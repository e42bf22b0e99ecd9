import { proxy } from 'comlink';
import { create } from 'zustand';
import type { Trace } from '../emulator/trace';
import type { Overview } from '../engine/session';
import type { FieldHit } from '../engine/views/field-search';
import { appFileUrl, embeddedMachine } from './app-files';
import { pageFilesOf } from './dropped-folders';
import { withEngine } from './engine';
import { EXAMPLES } from './examples';
import { fragmentOf, originFrom, placeFrom, START, type Origin, type Place } from './place';
import { hasTabCopy, isTabCopyBehind, readTabCopy } from './tab-copy';
import type { PageFile, Progress } from './worker';

interface State {
  overview: Overview | undefined;
  /** Counts the machines opened, so that each gets fresh views. */
  generation: number;
  origin: Origin;
  place: Place;
  /** The first screen is showing, though a machine may be open behind it. */
  isHome: boolean;
  /** The worker holds an allocation of the open machine. */
  hasAllocation: boolean;
  task: { label: string; done?: number } | undefined;
  error: string | undefined;
  query: string;
  /** The field that a search led to, which the inspector points at. */
  soughtField: FieldHit | undefined;
  /** The last transaction that was traced, which the topology lights. */
  trace: Trace | undefined;
  /** What the address map is asked to look up. */
  lookup: string;
  /** The one pane that a phone shows. */
  pane: 'outline' | 'description' | 'view' | 'inspector';
  /** For a machine with a description, that takes the outline's place on a wide screen. */
  showsDescription: boolean;
}

export const useStore = create<State>(() => ({
  overview: undefined,
  generation: 0,
  origin: {},
  place: START,
  isHome: true,
  hasAllocation: false,
  task: undefined,
  error: undefined,
  query: '',
  soughtField: undefined,
  trace: undefined,
  lookup: '',
  pane: 'view',
  showsDescription: true,
}));

const { getState, setState } = useStore;

export function report(error: unknown): void {
  const { name, message } = error as Error;
  if (name === 'InputError') setState({ error: message });
  else if (name === 'NotReadableError' || name === 'NotFoundError')
    setState({
      error: 'The browser could not read that. If it is a folder, drop it on the page, or pack it with tar.',
    });
  else if (name !== 'AbortError')
    setState({ error: `This is a fault in pcilens; please report it with the input: ${message}` });
}

let latestTask = 0;

/** Runs long work with progress. If it fails or is cancelled, the page stays as it was. */
export async function run(label: string, work: (progress: Progress) => Promise<void>): Promise<boolean> {
  const task = ++latestTask;
  let isRunning = true;
  setState({ task: { label }, error: undefined });
  try {
    await work(
      proxy((done: number | undefined) => isRunning && task === latestTask && setState({ task: { label, done } })),
    );
    return true;
  } catch (error) {
    report(error);
    return false;
  } finally {
    isRunning = false;
    if (task === latestTask) setState({ task: undefined });
  }
}

export function cancel(): void {
  void withEngine((engine) => engine.cancel());
}

function record(how: 'push' | 'replace'): void {
  const { origin, place, isHome } = getState();
  const fragment = isHome ? '' : fragmentOf(origin, place);
  if (fragment !== location.hash)
    history[how === 'push' ? 'pushState' : 'replaceState'](null, '', location.pathname + location.search + fragment);
}

/** Moves within the open machine. Each move is a step for Back, unless it replaces the last. */
export function go(change: Partial<Place>, how: 'push' | 'replace' = 'push'): void {
  setState(({ place }) => ({ place: { ...place, ...change }, isHome: false }));
  record(how);
  void allocateIfShown();
}

export function select(id: string | undefined, how?: 'push' | 'replace'): void {
  setState({ soughtField: undefined, trace: undefined });
  go({ selection: id, section: undefined }, how);
}

export function goHome(): void {
  setState({ isHome: true });
  record('push');
}

async function allocateIfShown(): Promise<void> {
  const { place, hasAllocation, overview, task } = getState();
  if (!place.reallocated || hasAllocation || !overview || overview.obstacle || task) return;
  if (await run('Reallocating', (progress) => withEngine((engine) => engine.reallocate(progress))))
    setState({ hasAllocation: true });
  else go({ reallocated: false }, 'replace');
}

/** Shows the open machine after a change. The address no longer stands for it, so it stops saying where it came from. */
export function showChanged(overview: Overview): void {
  const { place } = getState();
  const isStillThere = overview.outline.some(({ id }) => id === place.selection);
  setState({ overview, hasAllocation: false, origin: {} });
  go(isStillThere ? {} : { selection: undefined, section: undefined }, 'replace');
}

function show(overview: Overview, origin: Origin, place: Place): void {
  const selection = overview.outline.some(({ id }) => id === place.selection) ? place.selection : undefined;
  // Somebody who pastes one device wants to see that device.
  const only = overview.functionCount === 1 ? overview.outline.at(-1)!.id : undefined;
  setState(({ generation }) => ({
    overview,
    generation: generation + 1,
    origin,
    place: { ...place, selection: selection ?? only },
    isHome: false,
    hasAllocation: false,
    query: '',
    trace: undefined,
    lookup: '',
    pane: 'view',
    showsDescription: origin.example === undefined,
  }));
  document.title = `${overview.title} · pcilens`;
}

async function load(
  files: () => Promise<PageFile[]>,
  mode: 'replace' | 'add',
  origin: Origin,
  place: Place,
  how: 'push' | 'replace',
): Promise<void> {
  const hasOpened = await run('Reading', async (progress) => {
    const ready = await files();
    show(await withEngine((engine) => engine.openFiles(ready, mode, progress)), origin, place);
  });
  // After a failure, the address goes back to what is still open.
  if (hasOpened || getState().overview) record(hasOpened ? how : 'replace');
  if (hasOpened) await allocateIfShown();
}

/** `add` merges the files into the open machine. */
export function openFiles(
  files: readonly (File | FileSystemDirectoryEntry)[],
  mode: 'replace' | 'add' = 'replace',
): Promise<void> {
  const place = mode === 'add' ? getState().place : START;
  return load(() => pageFilesOf(files), mode, {}, place, 'push');
}

export function openText(text: string, mode: 'replace' | 'add' = 'replace'): Promise<void> {
  const link = /^\s*<?\S*?#(v=\d[^]*)/.exec(text)?.[1];
  if (link && mode === 'replace') return openFragment(link.replace(/[\s>]+/g, ''), 'push');
  return openFiles([new File([text], 'pasted text')], mode);
}

export async function buildMachine(): Promise<void> {
  const { STARTER, STARTER_NAME } = await import('./description/starter');
  await openFiles([new File([STARTER], STARTER_NAME)]);
}

export async function chooseMachine(index: number): Promise<void> {
  await withEngine(async (engine) => {
    await engine.choose(index);
    show(await engine.overview(), {}, START);
    record('push');
  }).catch(report);
}

async function fetched(path: string, name: string): Promise<PageFile[]> {
  const response = await fetch(appFileUrl(path)).catch(() => undefined);
  if (response?.ok) return [{ name, blob: await response.blob() }];
  throw Object.assign(new Error(`The server no longer has ${name}. Start pcilens again, or drop a file here.`), {
    name: 'InputError',
  });
}

/** The machine inside the single file, or else the command line's, which the tab's copy outlives. */
async function inputFiles(): Promise<PageFile[]> {
  const name = 'that input';
  const embedded = embeddedMachine();
  if (embedded) return [{ name, blob: new Blob([embedded]) }];
  return fetched('input.json', name).catch(async (error: unknown) => {
    const copy = await readTabCopy();
    if (!copy || !('input' in copy.origin)) throw error;
    return [{ name, blob: copy.blob }];
  });
}

/** Opens the tab's copy of the machine. */
export async function restore(place: Place): Promise<void> {
  const isBehind = isTabCopyBehind();
  const copy = await readTabCopy();
  if (copy)
    await load(
      () => Promise.resolve([{ name: 'saved file', blob: copy.blob }]),
      'replace',
      copy.origin,
      place,
      'replace',
    );
  if (getState().error) return;
  if (!copy) setState({ isHome: true, error: 'The browser has no copy of this tab’s machine. Open the input again.' });
  else if (isBehind)
    setState({
      error: 'The last change or input was not stored in time, so this is an earlier state. Repeat that step.',
    });
}

function filesOf(origin: Origin): (() => Promise<PageFile[]>) | undefined {
  const example = EXAMPLES.find(({ key }) => key === origin.example);
  if (example) return () => fetched(`examples/${example.key}.lspci`, example.title);
  if ('input' in origin) return inputFiles;
  if ('v' in origin || 'm' in origin)
    return () => Promise.resolve([{ name: 'link', blob: new Blob([fragmentOf({ v: '1', ...origin }, START)]) }]);
  return undefined;
}

/** Shows what a fragment says: on start, after Back and Forward, and for a link or an example. */
export async function openFragment(fragment: string, how: 'push' | 'replace' = 'replace'): Promise<void> {
  const parameters = new URLSearchParams(fragment.replace(/^#/, ''));
  const [origin, place] = [originFrom(parameters), placeFrom(parameters)];
  const state = getState();
  const files = filesOf(origin);
  const isOpen = state.overview && JSON.stringify(origin) === JSON.stringify(state.origin);
  if (files && !isOpen) return load(files, 'replace', origin, place, how);
  if (state.overview && parameters.size > 0) go(place, how);
  else if (parameters.size > 0 && (hasTabCopy() || isTabCopyBehind())) await restore(place);
  else setState({ isHome: true });
}

/** An exported page starts with its machine, unless the address or a reload names another. */
export function openFirstFragment(fragment: string): Promise<void> {
  const parameters = new URLSearchParams(fragment.replace(/^#/, ''));
  const namesAnother = filesOf(originFrom(parameters)) !== undefined || (parameters.size > 0 && hasTabCopy());
  return openFragment(embeddedMachine() && !namesAnother ? `input&${parameters.toString()}` : fragment);
}
