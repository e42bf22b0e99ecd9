/** Opens a source, and undoes its compression. */
import { MAX_ARCHIVE_DEPTH, MAX_INPUT_BYTES, overLimit, tooManyBytes } from '../../pci/limits';
import { counted } from '../../pci/numbers';
import { InputError, type Warning } from '../../pci/problems';
import { chunksOf, peek, STEP_SIZE, streamOf, type Content, type Source } from '../source';
import type { Budget } from './budget';
import { compressionOf, type Compression } from './signatures';

type Chunks = AsyncIterable<Uint8Array>;

export interface OpenedContent extends Content {
  /** The source's own, if that was not compressed. */
  blob?: Source['blob'];
}

export async function openSource(
  source: Source,
  budget: Budget,
  warnings: Warning[],
  isOutermost: boolean,
): Promise<OpenedContent> {
  async function* paced(chunks: Chunks, count: (length: number) => void) {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += STEP_SIZE) {
        const piece = chunk.subarray(at, at + STEP_SIZE);
        count(piece.length);
        await budget.pause();
        yield piece;
      }
    }
  }
  if ((source.size ?? 0) > MAX_INPUT_BYTES) throw tooManyBytes();
  let content: OpenedContent = {
    ...(await peek(paced(source.chunks(), (length) => isOutermost && budget.countRead(length)))),
    blob: source.blob?.bind(source),
    release: source.release,
  };
  const layers: Compression[] = [];
  for (let kind; (kind = compressionOf(content.head)); layers.push(kind)) {
    // The xz library unpacks one stream at a time, and would wait for itself.
    const isXzTwice = kind === 'xz' && layers.includes(kind);
    if (isXzTwice || layers.length === MAX_ARCHIVE_DEPTH) {
      await content.close();
      throw overLimit(
        `This file is compressed more than ${isXzTwice ? 'once with xz' : `${MAX_ARCHIVE_DEPTH} times over`}`,
      );
    }
    content = await peek(paced(unpack(kind, content, warnings), (length) => budget.countUnpacked(length)));
  }
  return content;
}

async function decompressed(kind: Compression, chunks: Chunks): Promise<Chunks> {
  if (kind === 'xz') return (await import('./xz')).unpackXz(chunks);
  if (kind === 'bzip2') return (await import('./bzip2')).unpackBzip2(chunks);
  // Each piece is unpacked whole, and can grow a thousandfold.
  return chunksOf(streamOf(chunks, 16 * 1024).pipeThrough(new DecompressionStream('gzip')));
}

async function* unpack(kind: Compression, packed: Content, warnings: Warning[]): AsyncGenerator<Uint8Array> {
  const failuresOfSource: unknown[] = [];
  async function* watched() {
    try {
      yield* packed.chunks;
    } catch (error) {
      failuresOfSource.push(error);
    }
  }
  const chunks = await decompressed(kind, watched());
  let unpacked = 0;
  try {
    for await (const chunk of chunks) {
      unpacked += chunk.length;
      yield chunk;
    }
  } catch (error) {
    if (failuresOfSource.length > 0) throw failuresOfSource[0];
    if (error instanceof InputError) throw error;
    if (unpacked === 0)
      throw new InputError(
        `This ${kind} file is damaged or cut off in its first block. Copy it again, or open what was packed in it.`,
      );
    warnings.push({
      message: `The ${kind} file is damaged or cut off after ${counted(unpacked, 'unpacked byte')}, so what it gave may be incomplete or wrong. Copy it again.`,
    });
  } finally {
    await packed.close();
  }
  if (failuresOfSource.length > 0) throw failuresOfSource[0];
}
