/** The files that come with the app: beside it on a server, and inside it in the single file. */
export const isStandalone = import.meta.env.MODE === 'standalone';

export function appFileUrl(path: string): string {
  return document.getElementById(`file:${path}`)?.textContent ?? new URL(path, document.baseURI).href;
}

/** The saved file that an export put into the single file. Until then, its element holds a JSON string. */
export function embeddedMachine(): string | undefined {
  const text = document.getElementById('machine')?.textContent.trim();
  return text?.startsWith('{') ? text : undefined;
}
