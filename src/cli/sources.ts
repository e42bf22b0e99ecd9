import { readFile, stat } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { looksLikeLink } from '../formats/saved/link';
import { folderSource, textSource, type Source } from '../formats/source';
import { NameTable } from '../pci/name-table';
import { InputError } from '../pci/problems';
import { fileSource, membersOfFolder, unreadable } from './files';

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
    else sources.push(await sourceAt(input));
  }
  return sources;
}

async function sourceAt(path: string): Promise<Source> {
  const status = await stat(path).catch((error: unknown) => Promise.reject(unreadable(path, error)));
  if (status.isDirectory()) return folderSource(basename(resolve(path)), () => membersOfFolder(path));
  // Only its folder tells whose configuration space a `config` file is.
  const name = /[^/]+\.[0-7]\/config$/.exec(resolve(path))?.[0] ?? basename(path);
  return fileSource(path, name, status.isFile() ? status.size : undefined);
}
