/** The open machine's findings, which the tab, the outline, the topology and the inspector all show. */
import { useEffect } from 'react';
import { create } from 'zustand';
import type { list } from '../../engine/checks/queries';
import type { Severity } from '../../engine/checks/rule';
import { query } from '../query';
import { useStore } from '../store';
import { useAnswer } from '../use-answer';

interface Findings {
  checked: ReturnType<typeof list> | undefined;
  /** Each function's worst error or warning. */
  badges: ReadonlyMap<string, Severity>;
  /** The key of the finding that is unfolded. */
  opened: string | undefined;
}

export const useFindings = create<Findings>(() => ({ checked: undefined, badges: new Map(), opened: undefined }));

/** From this many functions on, checking keeps the worker from answering for long enough to notice. */
const LARGE_MACHINE = 1000;
const LULL_MS = 500;

/** On a large machine, waits until the user pauses or asks for the findings. */
function lull(): Promise<void> {
  const { overview, place } = useStore.getState();
  if ((overview?.functionCount ?? 0) < LARGE_MACHINE || place.view === 'findings') return Promise.resolve();
  return new Promise((resume) => {
    const end = () => (stopWatching(), resume());
    let timer = setTimeout(end, LULL_MS);
    const stopWatching = useStore.subscribe((state) => {
      clearTimeout(timer);
      timer = setTimeout(end, state.place.view === 'findings' ? 0 : LULL_MS);
    });
  });
}

/** Checks the machine again whenever it changes. */
export function useChecking(): void {
  const checked = useAnswer('', () => lull().then(() => query('findings', 'list')));
  useEffect(() => {
    const serious = checked?.findings.filter(({ severity }) => severity !== 'note') ?? [];
    useFindings.setState({ checked, badges: new Map(serious.toReversed().map(({ id, severity }) => [id, severity])) });
  }, [checked]);
}

export function worstOf(badges: Findings['badges'], ids: readonly string[]): Severity | undefined {
  const all = ids.map((id) => badges.get(id));
  return all.includes('error') ? 'error' : all.find(Boolean);
}
