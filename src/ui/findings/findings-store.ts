/** The open machine's findings, which the tab, the outline, the topology and the inspector all show. */
import { useEffect } from 'react';
import { create } from 'zustand';
import type { list } from '../../engine/checks/queries';
import type { Severity } from '../../engine/checks/rule';
import { query } from '../query';
import { useAnswer } from '../use-answer';

interface Findings {
  checked: ReturnType<typeof list> | undefined;
  /** Each function's worst error or warning. */
  badges: ReadonlyMap<string, Severity>;
  /** The key of the finding that is unfolded. */
  opened: string | undefined;
}

export const useFindings = create<Findings>(() => ({ checked: undefined, badges: new Map(), opened: undefined }));

/** Checks the machine again whenever it changes. */
export function useChecking(): void {
  const checked = useAnswer('', () => query('findings', 'list'));
  useEffect(() => {
    const serious = checked?.findings.filter(({ severity }) => severity !== 'note') ?? [];
    useFindings.setState({ checked, badges: new Map(serious.toReversed().map(({ id, severity }) => [id, severity])) });
  }, [checked]);
}

export function worstOf(badges: Findings['badges'], ids: readonly string[]): Severity | undefined {
  const all = ids.map((id) => badges.get(id));
  return all.includes('error') ? 'error' : all.find(Boolean);
}
