import { createTarDecoder } from 'modern-tar';
import type { Member } from '../source';
import { Damage } from './damage';

export async function* tarMembers(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Member> {
  const { readable, writable } = createTarDecoder({ strict: true });
  const [entries, writer] = [readable.getReader(), writable.getWriter()];
  const failuresOfSource: Error[] = [];
  let isWanted = true;
  async function feed() {
    try {
      for await (const chunk of chunks) {
        const isTaken = await writer.write(chunk).then(
          () => true,
          () => false,
        );
        if (!isTaken || !isWanted) return;
      }
      await writer.close().catch(() => undefined);
    } catch (error) {
      failuresOfSource.push(error as Error);
      await writer.abort(error).catch(() => undefined);
    }
  }
  const feeding = feed();

  let place = 'in its first header';
  const failure = () => failuresOfSource[0] ?? new Damage(`is damaged or cut off ${place}`);
  const nextOf = <Value>(reader: ReadableStreamDefaultReader<Value>) =>
    reader.read().catch(() => {
      throw failure();
    });
  async function* bodyOf(reader: ReadableStreamDefaultReader<Uint8Array>) {
    for (let next = await nextOf(reader); !next.done; next = await nextOf(reader)) yield next.value;
  }
  try {
    for (;;) {
      const next = await nextOf(entries);
      if (next.done) return;
      const [header, body] = [next.value.header, next.value.body.getReader()];
      const { name, size, type, linkname } = header;
      place = `at or soon after ${name.slice(0, 200)}`;
      if (type === 'file' || type === 'symlink')
        yield { name, size, chunks: () => bodyOf(body), ...(type === 'symlink' && { target: linkname ?? '' }) };
      // Cancelling a body that the library has read past would drop a later member's, and wait for it for ever.
      while (!(await nextOf(body)).done);
    }
  } finally {
    isWanted = false;
    await entries.cancel().catch(() => undefined);
    await feeding;
  }
}
