import { MAX_INPUT_BYTES, tooManyBytes } from '../pci/limits';
import { InputError, type Warning } from '../pci/problems';
import type { Checkpoint } from '../pci/task';

/** A file, a paste or a pipe. Its name is only shown: the format is told from the content. */
export interface Source {
  name: string;
  size?: number;
  /** It was found in a folder, and is skipped with a warning if it is not PCI data. */
  isOptional?: boolean;
  chunks(): AsyncIterable<Uint8Array>;
}

export function textSource(name: string, text: string): Source {
  return blobSource(name, new Blob([text]));
}

export function blobSource(name: string, blob: Blob): Source {
  return { name, size: blob.size, chunks: () => chunksOf(blob.stream()) };
}

/** Safari cannot iterate a stream by itself. */
export async function* chunksOf(stream: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel().catch(() => undefined);
  }
}

export function concatenate(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  chunks.reduce((at, chunk) => (whole.set(chunk, at), at + chunk.length), 0);
  return whole;
}

/** A stream whose first bytes can be looked at. `chunks` still yields them. */
export interface Content {
  head: Uint8Array;
  chunks: AsyncIterable<Uint8Array>;
}

const HEAD_SIZE = 64 * 1024;

export async function peek(chunks: AsyncIterable<Uint8Array>): Promise<Content> {
  const iterator = chunks[Symbol.asyncIterator]();
  const first: Uint8Array[] = [];
  for (let size = 0; size < HEAD_SIZE;) {
    const next = await iterator.next();
    if (next.done) break;
    first.push(next.value);
    size += next.value.length;
  }
  async function* all() {
    try {
      yield* first;
      for (let next = await iterator.next(); !next.done; next = await iterator.next()) yield next.value;
    } finally {
      await iterator.return?.();
    }
  }
  return { head: concatenate(first).subarray(0, HEAD_SIZE), chunks: all() };
}

/** The most that is handled between two checkpoints. */
const STEP_SIZE = 256 * 1024;

/** A source's bytes, unpacked if they are gzip, within the size limit. */
export async function openSource(source: Source, checkpoint: Checkpoint, warnings: Warning[]): Promise<Content> {
  let consumed = 0;
  async function* counted() {
    for await (const chunk of source.chunks()) {
      consumed += chunk.length;
      yield chunk;
    }
  }
  async function* limited(chunks: AsyncIterable<Uint8Array>) {
    let total = 0;
    for await (const chunk of chunks) {
      if ((total += chunk.length) > MAX_INPUT_BYTES) throw tooManyBytes();
      for (let at = 0; at < chunk.length; at += STEP_SIZE) {
        await checkpoint(source.size ? consumed / source.size : undefined);
        yield chunk.subarray(at, at + STEP_SIZE);
      }
    }
  }
  if ((source.size ?? 0) > MAX_INPUT_BYTES) throw tooManyBytes();
  const { head, chunks } = await peek(counted());
  return peek(limited(head[0] === 0x1f && head[1] === 0x8b ? gunzip(chunks, warnings) : chunks));
}

function inflate(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  let pending: Uint8Array = new Uint8Array();
  const packed = new ReadableStream<BufferSource>({
    async pull(controller) {
      if (pending.length === 0) {
        const next = await iterator.next();
        if (next.done) return controller.close();
        pending = next.value;
      }
      // Each piece is unpacked whole, and can grow a thousandfold.
      controller.enqueue(pending.slice(0, 16 * 1024));
      pending = pending.subarray(16 * 1024);
    },
    cancel: async () => {
      await iterator.return?.();
    },
  });
  return chunksOf(packed.pipeThrough(new DecompressionStream('gzip')));
}

async function* gunzip(chunks: AsyncIterable<Uint8Array>, warnings: Warning[]): AsyncGenerator<Uint8Array> {
  let unpacked = 0;
  try {
    for await (const chunk of inflate(chunks)) {
      unpacked += chunk.length;
      yield chunk;
    }
  } catch {
    if (unpacked === 0)
      throw new InputError('This gzip file is damaged or cut off. Copy it again, or open the unpacked text.');
    warnings.push({
      message: 'The gzip file is damaged or cut off, so what it gave may be incomplete or wrong. Copy it again.',
    });
  }
}
