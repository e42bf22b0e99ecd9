import { wrap, type Remote } from 'comlink';
import type { PageSession } from './worker';

export type Engine = Remote<PageSession>;

let started: Promise<{ engine: Engine }> | undefined;

/** Calls the engine in the worker. The first call starts it, and fetches the device names. */
export async function withEngine<Result>(call: (engine: Engine) => Promise<Result>): Promise<Result> {
  started ??= (async () => {
    const engine = wrap<PageSession>(new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));
    // Without the table, the names that the input states still show.
    await engine.loadNames(new URL('pci-names.txt', document.baseURI).href).catch(() => undefined);
    return { engine };
  })();
  return call((await started).engine);
}
