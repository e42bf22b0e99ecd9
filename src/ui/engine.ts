import { wrap, type Remote } from 'comlink';
import { appFileUrl } from './app-files';
import type { PageSession } from './worker';
import EngineWorker from './worker?worker';

export type Engine = Remote<PageSession>;

interface Running {
  engine: Engine;
  ready: Promise<unknown>;
  /** Rejects each call that is waiting for an answer. */
  waiting: Set<(reason: Error) => void>;
}

let running: Running | undefined;
let reportDeath: (() => void) | undefined;

/** The calls that a dead worker leaves unanswered end as if cancelled, and the next call starts a new one. */
export function onEngineDeath(listener: () => void): void {
  reportDeath = listener;
}

function start(): Running {
  const worker = new EngineWorker();
  const engine = wrap<PageSession>(worker);
  const waiting: Running['waiting'] = new Set();
  const bury = () => {
    if (running?.waiting !== waiting) return;
    running = undefined;
    worker.terminate();
    for (const reject of waiting) reject(new DOMException('The worker stopped.', 'AbortError'));
    reportDeath?.();
  };
  worker.addEventListener('error', bury);
  // Where there are no locks, only errors are noticed.
  endOf(engine).then(bury, () => undefined);
  // Without the table, the names that the input states still show.
  return { engine, waiting, ready: engine.loadNames(appFileUrl('pci-names.txt')).catch(() => undefined) };
}

/** No event tells of a worker that the browser ends, but the lock that it held comes free. */
async function endOf(engine: Engine): Promise<void> {
  const lock = `pcilens worker ${Math.random()}`;
  await engine.holdLock(lock);
  const { held = [] } = await navigator.locks.query();
  if (!held.some(({ name }) => name === lock)) throw new Error('The page and the worker do not share locks.');
  await navigator.locks.request(lock, () => undefined);
}

/** Calls the engine in the worker. The first call starts it, and fetches the device names. */
export function withEngine<Result>(call: (engine: Engine) => Promise<Result>): Promise<Result> {
  const { engine, ready, waiting } = (running ??= start());
  return new Promise((resolve, reject) => {
    waiting.add(reject);
    void ready
      .then(() => call(engine))
      .then(resolve, reject)
      .finally(() => waiting.delete(reject));
  });
}
