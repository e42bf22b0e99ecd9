import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The path of the Chromium on PATH, if there is one. */
export function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return ['chromium', 'chromium-browser']
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
}
