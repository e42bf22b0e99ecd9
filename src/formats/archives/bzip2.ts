import bzip2 from 'unbzip2-stream/lib/bzip2.js';
import { concatenate } from '../source';

/** The decoder cannot wait for input, so it must have more at hand than the largest packed block. */
const LOOK_AHEAD = 1_200_000;
const PIECE_SIZE = 256 * 1024;

/** Reads every stream of the file: parallel compressors write one for each block. */
export async function* unpackBzip2(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  let input = new Uint8Array();
  let position = 0;

  async function refill() {
    const parts: Uint8Array[] = [input.subarray(position >> 3)];
    for (let size = parts[0]!.length; size < LOOK_AHEAD; size += parts.at(-1)!.length) {
      const next = await iterator.next();
      if (next.done) break;
      parts.push(next.value);
    }
    if (parts.length > 1) [input, position] = [concatenate(parts), position & 7];
  }

  /** Null asks to skip to the next whole byte. */
  function bits(count: number | null): number {
    const end = position + (count ?? -position & 7);
    if (end > input.length * 8) throw new Error('The bzip2 data ends early.');
    let value = 0;
    for (; position < end; position++) value = (value << 1) | ((input[position >> 3]! >> (~position & 7)) & 1);
    return value;
  }

  const work = new Int32Array(900_000);
  let pieces: Uint8Array[] = [];
  let [piece, filled] = [new Uint8Array(PIECE_SIZE), 0];
  function put(byte: number) {
    piece[filled++] = byte;
    if (filled < PIECE_SIZE) return;
    pieces.push(piece);
    [piece, filled] = [new Uint8Array(PIECE_SIZE), 0];
  }

  // Tapes and some tools pad the file with zeros.
  for (await refill(); input[position >> 3]; await refill()) {
    const blockSize = 100_000 * bzip2.header(bits);
    for (let checksum: number | null = 0; checksum !== null; await refill()) {
      checksum = bzip2.decompress(bits, put, work, blockSize, checksum);
      yield* [...pieces, piece.slice(0, filled)];
      [pieces, filled] = [[], 0];
    }
  }
}
