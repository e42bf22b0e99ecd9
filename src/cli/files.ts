import { closeSync, openAsBlob, openSync, readSync } from 'node:fs';
import { STEP_SIZE, type Source } from '../formats/source';
import { InputError } from '../pci/problems';

const SMALL_READ = 64 * 1024;

/** `size` is given for a regular file. Nothing else runs meanwhile, so reads that block are the quickest. */
export function fileSource(path: string, name: string, size?: number): Source {
  let spare: Uint8Array | undefined;
  // eslint-disable-next-line @typescript-eslint/require-await
  async function* chunks() {
    let descriptor: number | undefined;
    try {
      descriptor = openSync(path, 'r');
      for (;;) {
        const buffer = spare ?? new Uint8Array(size ? STEP_SIZE : SMALL_READ);
        spare = undefined;
        const length = readSync(descriptor, buffer);
        if (length === 0) return;
        // A pipe gives little at a time, and a reader may keep many chunks.
        if (length < buffer.length) spare = buffer;
        yield length < buffer.length ? buffer.slice(0, length) : buffer;
      }
    } catch (error) {
      throw unreadable(path, error);
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }
  const release = (chunk: Uint8Array) => {
    if (chunk.length === STEP_SIZE) spare = chunk;
  };
  return { name, size, chunks, release, ...(size && { blob: () => openAsBlob(path) }) };
}

export function unreadable(path: string, error: unknown): InputError {
  const { code } = error as NodeJS.ErrnoException;
  const shown = path.length > 200 ? `${path.slice(0, 200)}…` : path;
  if (code === 'ENOENT' || code === 'ENAMETOOLONG')
    return new InputError(`There is no file ${shown}. Check the name, or give - to read standard input.`);
  return new InputError(`Cannot read ${shown} (${code}). Check its permissions.`);
}
