/** Keeps the tab's copy up to date, and opens it again when the worker dies. */
import { onEngineDeath, withEngine } from './engine';
import { restore, useStore } from './store';
import { markTabCopyBehind, writeTabCopy } from './tab-copy';

/** Writing a large machine occupies the worker, so it waits until the views have their answers. */
const LARGE_FUNCTION_COUNT = 1000;
const LARGE_DELAY_MS = 2000;
/** A machine that kills the worker again this soon is not opened a third time. */
const RELAPSE_MS = 10_000;

export function keepMachineAcrossFailures(): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  useStore.subscribe(({ overview }, before) => {
    if (overview === before.overview) return;
    clearTimeout(timer);
    if (!overview) return;
    markTabCopyBehind();
    const write = async () => {
      const blob = await withEngine((engine) => engine.savedBlob());
      const { overview: current, origin } = useStore.getState();
      if (current === overview) await writeTabCopy({ blob, origin });
    };
    // After a failure the copy stays marked as behind, which the user is told if it is ever opened.
    timer = setTimeout(
      () => void write().catch(() => undefined),
      overview.functionCount > LARGE_FUNCTION_COUNT ? LARGE_DELAY_MS : 0,
    );
  });

  let lastDeath = -Infinity;
  onEngineDeath(() => {
    const isRelapse = performance.now() - lastDeath < RELAPSE_MS;
    lastDeath = performance.now();
    void recover(isRelapse);
  });
}

async function recover(isRelapse: boolean): Promise<void> {
  const { overview, place, isHome } = useStore.getState();
  useStore.setState({ overview: undefined, hasAllocation: false, task: undefined });
  if (overview && !isRelapse && !isHome) await restore(place);
  const { overview: restored, error } = useStore.getState();
  const outcome = restored
    ? `It was started again, with the machine from this tab’s copy. ${error ?? ''}`
    : 'Reload the page, or open the input again. If it is very large, try `pcilens show` on it.';
  useStore.setState({ error: `The background worker stopped. ${outcome}`.trim() });
}
