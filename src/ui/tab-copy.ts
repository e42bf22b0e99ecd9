/** The saved file of this tab's machine, kept in IndexedDB for a reload and in memory for a new worker. */
import { createStore, delMany, get, keys, set } from 'idb-keyval';
import type { Origin } from './place';

export interface TabCopy {
  blob: Blob;
  origin: Origin;
}

/** Closed tabs can be reopened, so a few of their copies stay for a while. */
const MOST_CLOSED_TABS = 4;
const CLOSED_TAB_LIFE_MS = 24 * 60 * 60 * 1000;

// A duplicated tab inherits sessionStorage, so each page writes under a key of its own.
const ownKey = `${Date.now()} ${Math.random()}`;
const KEY_NOTE = `pcilens copy ${location.pathname}`;
const BEHIND_NOTE = `pcilens copy is behind ${location.pathname}`;

let database: ReturnType<typeof createStore> | undefined;
const copies = () => (database ??= createStore('pcilens', 'tab-copies'));
let latest: TabCopy | undefined;
let isLatestBehind = false;

/** Browsers throw here when the user blocks storage. */
function withNotes<Result>(action: (notes: Storage) => Result): Result | undefined {
  try {
    return action(sessionStorage);
  } catch {
    return undefined;
  }
}

const notedKey = () => withNotes((notes) => notes.getItem(KEY_NOTE)) ?? undefined;

export const hasTabCopy = (): boolean => latest !== undefined || notedKey() !== undefined;

/** Whether the machine changed after the copy that `readTabCopy` gives. */
export const isTabCopyBehind = (): boolean =>
  latest ? isLatestBehind : !!withNotes((notes) => notes.getItem(BEHIND_NOTE));

export function markTabCopyBehind(): void {
  isLatestBehind = true;
  withNotes((notes) => notes.setItem(BEHIND_NOTE, 'yes'));
}

export async function readTabCopy(): Promise<TabCopy | undefined> {
  const key = notedKey();
  try {
    return latest ?? (key === undefined ? undefined : await get<TabCopy>(key, copies()));
  } catch {
    return undefined;
  }
}

/** Rejects if the browser stores nothing; the copy in memory is there all the same. */
export async function writeTabCopy(copy: TabCopy): Promise<void> {
  [latest, isLatestBehind] = [copy, false];
  await set(ownKey, copy, copies());
  const earlierKey = notedKey();
  sessionStorage.setItem(KEY_NOTE, ownKey);
  if (latest === copy && !isTabCopyBehind()) sessionStorage.removeItem(BEHIND_NOTE);
  // Without locks, which need HTTPS or localhost, an open tab looks like a closed one.
  if (earlierKey === ownKey) return;
  if ('locks' in navigator)
    void navigator.locks.request(ownKey, () => new Promise(() => undefined)).catch(() => undefined);
  await removeAbandonedCopies(earlierKey);
}

async function removeAbandonedCopies(earlierKey: string | undefined): Promise<void> {
  const { held = [] } = 'locks' in navigator ? await navigator.locks.query() : {};
  const closed = (await keys<string>(copies())).filter(
    (key) => key !== ownKey && !held.some(({ name }) => name === key),
  );
  const kept = closed
    .filter((key) => key !== earlierKey && Date.now() - parseInt(key) < CLOSED_TAB_LIFE_MS)
    .slice(-MOST_CLOSED_TABS);
  await delMany(
    closed.filter((key) => !kept.includes(key)),
    copies(),
  );
}
