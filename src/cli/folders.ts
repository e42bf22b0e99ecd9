/** Listing a folder opens none of its files, which matters in a live /sys. */
import { readdir, readlink, realpath, statfs } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';
import { textSource, type Member } from '../formats/source';
import { addressIn, isWorthEntering } from '../formats/sysfs/paths';
import { MAX_FOLDER_DEPTH, overLimit } from '../pci/limits';
import { fileSource, unreadable } from './files';

const SYSFS_MAGIC = 0x62656572;

/** A folder inside sysfs or /proc keeps that part of its path, which tells what its files are. */
async function nameOfFolder(path: string): Promise<string> {
  const inside =
    /\/((?:sys\/(?:devices|bus|class|kernel|firmware|fs|module|block|dev|power)|proc\/bus)(?:\/.*)?)$/.exec(path)?.[1];
  if (inside) return inside;
  const fileSystem = await statfs(path).catch(() => undefined);
  return fileSystem?.type === SYSFS_MAGIC ? 'sys' : basename(path);
}

export async function* membersOfFolder(folder: string): AsyncGenerator<Member> {
  const root = await realpath(folder);

  async function* walk(path: string, name: string, depth: number, descends: boolean): AsyncGenerator<Member> {
    if (depth > MAX_FOLDER_DEPTH) throw overLimit(`Folders are nested more than ${MAX_FOLDER_DEPTH} deep`);
    const entries = await readdir(path, { withFileTypes: true }).catch((error: unknown) =>
      depth === 0 ? Promise.reject(unreadable(folder, error)) : [],
    );
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (entry.name.startsWith('.')) continue;
      const [inner, innerName] = [join(path, entry.name), `${name}/${entry.name}`];
      if (entry.isFile()) yield fileSource(inner, innerName);
      else if (entry.isDirectory() && descends && isWorthEntering(innerName))
        yield* walk(inner, innerName, depth + 1, true);
      else if (entry.isSymbolicLink()) {
        yield { ...textSource(innerName, ''), target: await readlink(inner).catch(() => '') };
        // The only links followed are those of bus/pci/devices, and for one level, so there can be no circle.
        if (!descends || !addressIn(entry.name) || basename(dirname(inner)) !== 'devices') continue;
        const real = await realpath(inner).catch(() => undefined);
        if (real && !real.startsWith(root + sep)) yield* walk(real, innerName, depth + 1, false);
      }
    }
  }
  yield* walk(root, await nameOfFolder(root), 0, true);
}
