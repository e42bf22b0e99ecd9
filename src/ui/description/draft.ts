/** The text in the editor, which runs ahead of the machine while it is being typed or is wrong. */
import { proxy } from 'comlink';
import { create } from 'zustand';
import { withEngine } from '../engine';
import { query } from '../query';
import { report, showChanged, useStore } from '../store';

export interface Problem {
  line: number;
  message: string;
}

const PAUSE_MS = 200;

export const useDraft = create<{ text?: string; problem?: Problem; isBuilding: boolean }>(() => ({
  isBuilding: false,
}));

let timer: ReturnType<typeof setTimeout> | undefined;
let latest = Promise.resolve();

useStore.subscribe(({ generation }, before) => {
  if (generation === before.generation) return;
  clearTimeout(timer);
  useDraft.setState(useDraft.getInitialState(), true);
});

export function editDraft(text: string): void {
  useDraft.setState({ text, isBuilding: true });
  clearTimeout(timer);
  timer = setTimeout(() => {
    latest = latest.then(() => build(text)).catch(report);
  }, PAUSE_MS);
}

async function build(text: string): Promise<void> {
  const isCurrent = () => useDraft.getState().text === text;
  if (!isCurrent()) return;
  try {
    const problem = await query('description', 'problemIn', text);
    const { overview, generation, task } = useStore.getState();
    if (!isCurrent()) return;
    useDraft.setState({ problem });
    // Reading would cancel a file that is being opened.
    if (problem || !overview || task?.label === 'Reading') return;
    const files = [{ name: overview.title, blob: new Blob([text]) }];
    const rebuilt = await withEngine((engine) =>
      engine.openFiles(
        files,
        'replace',
        proxy(() => undefined),
      ),
    );
    if (useStore.getState().generation !== generation) return;
    useStore.setState({ trace: undefined, error: undefined });
    showChanged(rebuilt);
  } finally {
    if (isCurrent()) useDraft.setState({ isBuilding: false });
  }
}
