import xz from 'xz-decompress';
import { InputError } from '../../pci/problems';
import { chunksOf, concatenate, streamOf } from '../source';

/** The end of one stream's footer or of the padding after it, and the start of the next one's header. */
const HEADER = [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0x00];
const SEAMS = [
  [0x59, 0x5a, ...HEADER],
  [0, 0, ...HEADER],
];
const FOOTER_PART = 2;
const SEAM_LENGTH = FOOTER_PART + HEADER.length;

function seamIn(bytes: Uint8Array): number {
  for (let at = bytes.indexOf(HEADER[0]!, FOOTER_PART); at >= 0; at = bytes.indexOf(HEADER[0]!, at + 1)) {
    if (SEAMS.some((seam) => seam.every((byte, index) => bytes[at - FOOTER_PART + index] === byte)))
      return at - FOOTER_PART;
  }
  return -1;
}

/** The library stops without a word at the end of the first stream, so it is given one at a time. */
export async function* unpackXz(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  let held: Uint8Array = new Uint8Array();
  let hasMore = true as boolean;
  async function* oneStream() {
    for (;;) {
      const seam = seamIn(held);
      const next = seam < 0 ? await iterator.next() : undefined;
      const end = !next ? seam + FOOTER_PART : next.done ? held.length : Math.max(0, held.length - SEAM_LENGTH);
      const piece = held.subarray(0, end);
      held = next && !next.done ? concatenate([held.subarray(end), next.value]) : held.subarray(end);
      hasMore = !next;
      yield piece;
      if (!next || next.done) return;
    }
  }
  try {
    while (hasMore) yield* chunksOf(new xz.XzReadableStream(streamOf(oneStream(), 1 << 20)));
  } catch (error) {
    if (!/error code 6$/.test((error as Error).message)) throw error;
    throw new InputError(
      'This xz file uses a SHA-256 check or a filter that pcilens cannot read. Unpack it with `xz -d`, and open the result.',
    );
  }
}
