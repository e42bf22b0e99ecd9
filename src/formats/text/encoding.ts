/** Tells from a file's first bytes which text encoding it has, or that it is not text. */
export function encodingOf(head: Uint8Array): string | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  const sample = head.subarray(0, 4096);
  const share = (test: (byte: number, at: number) => boolean) => sample.filter(test).length / sample.length;
  const [evenZeros, oddZeros] = [0, 1].map((parity) => share((byte, at) => byte === 0 && at % 2 === parity)) as [
    number,
    number,
  ];
  if (oddZeros > 0.4 && evenZeros < 0.02) return 'utf-16le';
  if (evenZeros > 0.4 && oddZeros < 0.02) return 'utf-16be';
  // Serial consoles leave a few control characters in text; other files are full of them.
  if (share((byte) => byte < 7 || (byte > 13 && byte < 27)) > 0.04) return undefined;
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(head, { stream: true });
    return 'utf-8';
  } catch {
    return 'windows-1252';
  }
}
