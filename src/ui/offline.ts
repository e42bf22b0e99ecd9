/** Lets the built site load with no network, and lets a tab outlive the build that it came from. */
const RELOADED_NOTE = 'pcilens reloaded';
const LEAST_MS_BETWEEN_RELOADS = 30_000;

export function workOffline(): void {
  // A new build removes the files that this page has yet to load. The tab's copy brings the machine back.
  addEventListener('vite:preloadError', () => {
    if (Date.now() - Number(sessionStorage.getItem(RELOADED_NOTE)) < LEAST_MS_BETWEEN_RELOADS) return;
    sessionStorage.setItem(RELOADED_NOTE, `${Date.now()}`);
    location.reload();
  });
  // Service workers need HTTPS or localhost. Without one, the site still works online.
  if ('serviceWorker' in navigator)
    addEventListener('load', () => void navigator.serviceWorker.register('sw.js').catch(() => undefined));
}
