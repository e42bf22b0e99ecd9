/** Every change to the open machine is a console line, whichever view makes it. */
import { create } from 'zustand';
import type { ConsoleSettings } from '../engine/console/command';
import type { LineResult } from '../engine/console/run-line';
import { withEngine } from './engine';
import { report, showChanged, useStore } from './store';

const MOST_ENTRIES = 500;

export const useTranscript = create<{
  entries: (LineResult & { key: number; line: string })[];
  settings: ConsoleSettings;
}>(() => ({ entries: [], settings: {} }));

useStore.subscribe(({ generation }, before) => {
  if (generation !== before.generation) useTranscript.setState(useTranscript.getInitialState());
});

let latest: Promise<unknown> = Promise.resolve();
let nextKey = 0;

/** Lines run in the order in which they are given. Undefined if the engine itself failed, which is reported. */
export function runCommand(line: string): Promise<(LineResult & { hasChanged: boolean }) | undefined> {
  const running = latest
    .then(async () => {
      const { overview, settings, ...result } = await withEngine((engine) => engine.run(line));
      useTranscript.setState(({ entries }) => ({
        entries: [...entries.slice(1 - MOST_ENTRIES), { ...result, key: nextKey++, line }],
        settings,
      }));
      useStore.setState({ trace: result.output.findLast((each) => each.kind === 'trace')?.trace });
      if (overview) showChanged(overview);
      return { ...result, hasChanged: overview !== undefined };
    })
    .catch((error: unknown) => {
      report(error);
      return undefined;
    });
  latest = running;
  return running;
}
