import { concatenate } from '../source';

/** Tells from a file's first bytes which text encoding it has, or that it is not text. */
export function encodingOf(head: Uint8Array): string | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  const sample = head.subarray(0, 4096);
  let [evenZeros, oddZeros, controls] = [0, 0, 0];
  for (let at = 0; at < sample.length; at++) {
    const byte = sample[at]!;
    if (byte === 0 && at % 2 === 0) evenZeros += 1 / sample.length;
    if (byte === 0 && at % 2 === 1) oddZeros += 1 / sample.length;
    if (byte < 7 || (byte > 13 && byte < 27)) controls += 1 / sample.length;
  }
  if (oddZeros > 0.4 && evenZeros < 0.02) return 'utf-16le';
  if (evenZeros > 0.4 && oddZeros < 0.02) return 'utf-16be';
  // Serial consoles leave a few control characters in text; other files are full of them.
  if (controls > 0.04) return undefined;
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(head.subarray(0, lengthOfWholeCharacters(head)));
    return 'utf-8';
  } catch {
    return 'windows-1252';
  }
}

/** UTF-8 bytes may end in the middle of a character. */
export function lengthOfWholeCharacters(bytes: Uint8Array): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back]!;
    if (byte < 0x80) break;
    if (byte >= 0xc0) return back < Math.clz32(~(byte << 24)) ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

/** Decodes a stream piece by piece. Without a piece, it gives what is left. */
export function pieceDecoder(encoding: string): (piece?: Uint8Array) => string {
  if (encoding !== 'utf-8') {
    const decoder = new TextDecoder(encoding);
    return (piece) => decoder.decode(piece, { stream: piece !== undefined });
  }
  // Node decodes several times as fast with a decoder that has never streamed.
  const decoder = new TextDecoder(encoding, { ignoreBOM: true });
  let held: Uint8Array = new Uint8Array();
  let isFirst = true;
  return (piece) => {
    if (!piece) return decoder.decode(held);
    const bytes = held.length > 0 ? concatenate([held, piece]) : piece;
    const length = lengthOfWholeCharacters(bytes);
    if (held.length > 0 || length < bytes.length) held = bytes.slice(length);
    const text = decoder.decode(length < bytes.length ? bytes.subarray(0, length) : bytes);
    if (!isFirst || text === '') return text;
    isFirst = false;
    return text.replace(/^\ufeff/, '');
  };
}
