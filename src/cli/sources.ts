import { readFileSync, statSync, type Stats } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { looksLikeLink } from '../formats/saved/formats';
import { folderSource, textSource, type Source } from '../formats/source';
import { NameTable, type NameText } from '../pci/name-table';
import { InputError } from '../pci/problems';
import { fileSource, unreadable } from './files';

const SYSTEM_NAME_FILES = [
  '/usr/share/misc/pci.ids',
  '/usr/share/hwdata/pci.ids',
  '/usr/share/pci.ids',
  '/usr/local/share/pciids/pci.ids',
];

/** Decoding all of pci.ids takes longer than the few look-ups that most commands make. */
const undecoded = (bytes: Buffer): NameText => ({
  indexOf: (text, from) => bytes.indexOf(text, from),
  slice: (start, end) => bytes.toString('utf8', start, end),
});

/** The system's pci.ids, which is likely newer, or else the app's own table. */
export function loadNames(appFolder: string): NameTable {
  for (const path of [...SYSTEM_NAME_FILES, join(appFolder, 'pci-names.txt')]) {
    try {
      return new NameTable(undecoded(readFileSync(path)));
    } catch {
      // The next one may be there.
    }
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
  let status: Stats;
  try {
    status = statSync(path);
  } catch (error) {
    throw unreadable(path, error);
  }
  if (status.isDirectory()) {
    const { membersOfFolder } = await import('./folders');
    return folderSource(basename(resolve(path)), () => membersOfFolder(path));
  }
  // Only its folder tells whose configuration space a `config` file is.
  const name = /[^/]+\.[0-7]\/config$/.exec(resolve(path))?.[0] ?? basename(path);
  return fileSource(path, name, status.isFile() ? status.size : undefined);
}
