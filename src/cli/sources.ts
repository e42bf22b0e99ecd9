import { createReadStream } from 'node:fs';
import { readdir, readFile, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { looksLikeLink } from '../formats/saved/link';
import { textSource, type Source } from '../formats/source';
import { NameTable } from '../pci/name-table';
import { InputError, NEXT_STEP } from '../pci/problems';

const SYSTEM_NAME_FILES = [
  '/usr/share/misc/pci.ids',
  '/usr/share/hwdata/pci.ids',
  '/usr/share/pci.ids',
  '/usr/local/share/pciids/pci.ids',
];

/** The system's pci.ids, which is likely newer, or else the app's own table. */
export async function loadNames(appFolder: string): Promise<NameTable> {
  for (const path of [...SYSTEM_NAME_FILES, join(appFolder, 'pci-names.txt')]) {
    const text = await readFile(path, 'utf8').catch(() => undefined);
    if (text) return new NameTable(text);
  }
  return new NameTable();
}

/** An input is a file, a folder of files, `-` or a share link. */
export async function sourcesFor(inputs: readonly string[]): Promise<Source[]> {
  const sources: Source[] = [];
  for (const input of inputs) {
    if (input === '-') sources.push({ name: 'standard input', chunks: () => process.stdin });
    else if (looksLikeLink(input)) sources.push(textSource('link', input));
    else if (/^https?:\/\//.test(input))
      throw new InputError(
        'pcilens does not download, and this address is not a share link. Save the file, and open that.',
      );
    else sources.push(...(await sourcesAt(input)));
  }
  return sources;
}

async function sourcesAt(path: string): Promise<Source[]> {
  const status = await stat(path).catch((error: unknown) => Promise.reject(unreadable(path, error)));
  if (!status.isDirectory()) return [fileSource(path, status.isFile() ? status.size : undefined)];
  const entries = await readdir(path, { withFileTypes: true }).catch((error: unknown) =>
    Promise.reject(unreadable(path, error)),
  );
  const files = entries
    .filter((entry) => entry.isFile() && !entry.name.startsWith('.'))
    .map(({ name }) => join(path, name));
  if (files.length === 0) throw new InputError(`The folder ${path} holds no files. ${NEXT_STEP}`);
  return (await Promise.all(files.sort().map(sourcesAt))).flat().map((source) => ({ ...source, isOptional: true }));
}

function fileSource(path: string, size: number | undefined): Source {
  async function* chunks() {
    try {
      yield* createReadStream(path, { highWaterMark: 1 << 20 }) as AsyncIterable<Uint8Array>;
    } catch (error) {
      throw unreadable(path, error);
    }
  }
  return { name: basename(path), size, chunks };
}

function unreadable(path: string, error: unknown): InputError {
  const { code } = error as NodeJS.ErrnoException;
  const shown = path.length > 200 ? `${path.slice(0, 200)}…` : path;
  if (code === 'ENOENT' || code === 'ENAMETOOLONG')
    return new InputError(`There is no file ${shown}. Check the name, or give - to read standard input.`);
  return new InputError(`Cannot read ${shown} (${code}). Check its permissions.`);
}
