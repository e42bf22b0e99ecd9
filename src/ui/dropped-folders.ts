/** A dropped folder cannot be handed to the worker, so the page lists its files. None is read here. */
import { InputError } from '../pci/problems';
import type { PageBlob, PageFile } from './worker';

const MAX_DROPPED_ENTRIES = 200_000;

/** Must be called during the event: afterwards the browser empties `data`. */
export function filesAndFolders(data: DataTransfer): (File | FileSystemDirectoryEntry)[] {
  const entries = Array.from((data as Partial<DataTransfer>).items ?? [])
    .filter(({ kind }) => kind === 'file')
    .map((item) => item.webkitGetAsEntry());
  return [...data.files].map((file, at) =>
    entries[at]?.isDirectory ? (entries[at] as FileSystemDirectoryEntry) : file,
  );
}

export function pageFilesOf(items: readonly (File | FileSystemDirectoryEntry)[]): Promise<PageFile[]> {
  return Promise.all(
    items.map(async (item) =>
      'createReader' in item ? { name: item.name, files: await filesIn(item) } : { name: item.name, blob: item },
    ),
  );
}

async function filesIn(root: FileSystemDirectoryEntry): Promise<PageBlob[]> {
  const files: PageBlob[] = [];
  const folders = [root];
  const take = async (entry: FileSystemEntry) => {
    if (entry.isDirectory) return void folders.push(entry as FileSystemDirectoryEntry);
    const blob = await new Promise<File | undefined>((done) =>
      (entry as FileSystemFileEntry).file(done, () => done(undefined)),
    );
    if (blob) files.push({ name: entry.fullPath.slice(1), blob });
  };
  for (const folder of folders) {
    const reader = folder.createReader();
    // A reader gives a hundred entries at a time.
    const nextBatch = () =>
      new Promise<FileSystemEntry[]>((done, fail) => reader.readEntries(done, folder === root ? fail : () => done([])));
    for (let batch = await nextBatch(); batch.length > 0; batch = await nextBatch()) {
      await Promise.all(batch.filter(({ name }) => !name.startsWith('.')).map(take));
      if (files.length + folders.length > MAX_DROPPED_ENTRIES)
        throw new InputError(
          'This folder holds over 200,000 entries, which is the limit. Pack it with tar, and open that.',
        );
    }
  }
  return files.sort((a, b) => (a.name < b.name ? -1 : 1));
}
