/** A zip file has its directory at the end, so members that are not asked for are never unpacked. */
import { BlobReader, ZipReader, type FileEntry } from '@zip.js/zip.js';
import { InputError } from '../../pci/problems';
import { chunksOf, type Member } from '../source';
import type { Budget } from './budget';
import { heldInMemory } from './bundle';
import { Damage } from './damage';
import type { OpenedContent } from './open';

export async function* zipMembers(content: OpenedContent, budget: Budget): AsyncGenerator<Member> {
  const blob = await (content.blob?.() ?? heldInMemory(content.chunks));
  const reader = new ZipReader(new BlobReader(blob), { useWebWorkers: false, checkCrc32: true });
  try {
    for await (const entry of reader.getEntriesGenerator()) {
      if (entry.directory) continue;
      if (content.blob) budget.countRead(Math.min(entry.compressedSize, blob.size));
      yield {
        name: entry.filename.replaceAll('\\', '/'),
        size: entry.uncompressedSize,
        chunks: () => bodyOf(entry, budget),
      };
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new Damage('is damaged or cut off in the directory at its end');
  }
}

async function* bodyOf(entry: FileEntry, budget: Budget): AsyncGenerator<Uint8Array> {
  if (entry.encrypted) throw new Damage('is protected by a password; unpack it and open the folder');
  let fail: (error: unknown) => void;
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>({
    start: (controller) => void (fail = (error) => controller.error(error)),
  });
  const isWhole: Promise<boolean> = entry.getData(writable).then(
    () => true,
    (error: unknown) => (fail(error), false),
  );
  const damage = () => new Damage(`is damaged, or packed by an unknown method, in ${entry.filename.slice(0, 200)}`);
  try {
    for await (const chunk of chunksOf(readable)) {
      budget.countUnpacked(chunk.length);
      yield chunk;
    }
  } catch (error) {
    throw error instanceof InputError ? error : damage();
  }
  if (!(await isWhole)) throw damage();
}
