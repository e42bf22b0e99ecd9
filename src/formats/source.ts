/** A file, a paste or a pipe. Its name is only shown: the format is told from the content. */
export interface Source {
  name: string;
  size?: number;
  chunks(): AsyncIterable<Uint8Array>;
  /** Hands back a chunk that nothing holds any more, so that its memory can take the next. */
  release?: (chunk: Uint8Array) => void;
  /** The same bytes in any order, which saves holding a zip file in memory. */
  blob?(): Promise<Blob>;
  /** It is a folder, and has these instead of bytes. */
  members?(): AsyncIterable<Member> | Iterable<Member>;
}

/** The most that is handled between two checkpoints. */
export const STEP_SIZE = 256 * 1024;

/** A file or link in a folder or an archive, named by its path. It can be read only until the next is asked for. */
export interface Member extends Source {
  /** Where it points, if it is a symbolic link. */
  target?: string;
}

export function folderSource(name: string, members: NonNullable<Source['members']>): Source {
  return { ...textSource(name, ''), members };
}

export function textSource(name: string, text: string): Source {
  return blobSource(name, new Blob([text]));
}

export function blobSource(name: string, blob: Blob): Source {
  return { name, size: blob.size, chunks: () => chunksOf(blob.stream()), blob: () => Promise.resolve(blob) };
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
  release?: Source['release'];
  /** Lets go of the stream, however much of it was read. */
  close(): Promise<unknown>;
}

export const HEAD_SIZE = 64 * 1024;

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
  const head = concatenate(first.map((chunk) => chunk.subarray(0, HEAD_SIZE))).subarray(0, HEAD_SIZE);
  return { head, chunks: all(), close: async () => iterator.return?.() };
}

/** The chunks as a stream, in pieces of at most `pieceSize`. */
export function streamOf(
  chunks: AsyncIterable<Uint8Array>,
  pieceSize: number,
): ReadableStream<Uint8Array<ArrayBuffer>> {
  const iterator = chunks[Symbol.asyncIterator]();
  let pending: Uint8Array = new Uint8Array();
  return new ReadableStream({
    async pull(controller) {
      while (pending.length === 0) {
        const next = await iterator.next();
        if (next.done) return controller.close();
        pending = next.value;
      }
      controller.enqueue(new Uint8Array(pending.subarray(0, pieceSize)));
      pending = pending.subarray(pieceSize);
    },
    cancel: async () => {
      await iterator.return?.();
    },
  });
}
