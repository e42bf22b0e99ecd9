import { create } from 'zustand';
import type { Fleet } from '../../engine/compare/fleet';
import type { Baseline } from '../../engine/session';
import { pageFilesOf } from '../dropped-folders';
import { withEngine } from '../engine';
import { go, report, run, useStore } from '../store';

export const useFleet = create<{ fleet: Fleet | undefined }>(() => ({ fleet: undefined }));

useStore.subscribe(({ generation }, before) => {
  if (generation !== before.generation) useFleet.setState({ fleet: undefined });
});

/** One file is the machine as it was before. Several are machines that should be like the open one. */
export async function compareWithFiles(files: readonly (File | FileSystemDirectoryEntry)[]): Promise<void> {
  await run('Comparing', async (progress) => {
    const ready = await pageFilesOf(files);
    const { fleet, overview } = await withEngine((engine) => engine.compareWithFiles(ready, progress));
    useFleet.setState({ fleet });
    useStore.setState({ overview, pane: 'view' });
    go({ view: 'compare' });
  });
}

export function compareWith(baseline: Baseline | undefined, showsVolatile = false): void {
  withEngine((engine) => engine.compareWith(baseline, showsVolatile)).then((overview) => {
    const { selection } = useStore.getState().place;
    useStore.setState({ overview });
    if (selection && !overview.outline.some(({ id }) => id === selection)) go({ selection: undefined }, 'replace');
  }, report);
}
