import { MAX_LINE_LENGTH } from '../../pci/limits';
import { InputError, NEXT_STEP } from '../../pci/problems';
import { pieceDecoder } from './encoding';
import { LINE_FEED, RowCursor } from './row-bytes';

/**
 * Decodes a byte stream and hands on its lines, with any kind of line end. Returns whether the last line had one.
 * `takeRows` may take lines before they are decoded, by moving the cursor past them and returning their count.
 */
export async function readLines(
  chunks: AsyncIterable<Uint8Array>,
  encoding: string,
  onLine: (text: string, number: number) => void,
  takeRows: (cursor: RowCursor) => number = () => 0,
): Promise<boolean> {
  const decode = pieceDecoder(encoding);
  let [rest, number] = ['', 0];
  const split = (decoded: string, isLast: boolean) => {
    let text = rest + decoded;
    // A carriage return at the end may be the first half of a line end.
    const held = !isLast && text.endsWith('\r') ? '\r' : '';
    if (text.includes('\r')) text = text.slice(0, text.length - held.length).replace(/\r{0,2}\n|\r/g, '\n');
    let start = 0;
    for (let end = text.indexOf('\n'); end >= 0; start = end + 1, end = text.indexOf('\n', start)) {
      onLine(text.slice(start, end), ++number);
    }
    rest = text.slice(start) + held;
    if (rest.length > MAX_LINE_LENGTH) {
      throw new InputError(`Line ${number + 1} is over 1 MiB long, so this is not lspci output. ${NEXT_STEP}`);
    }
  };
  const stream = (bytes: Uint8Array) => split(decode(bytes), false);
  const splitAroundRows = (chunk: Uint8Array) => {
    const cursor = new RowCursor(chunk);
    // The first line may have begun in the chunk before, even in the middle of a character.
    cursor.at = chunk.indexOf(LINE_FEED) + 1;
    stream(chunk.subarray(0, cursor.at));
    while (cursor.at > 0) {
      number += takeRows(cursor);
      const end = cursor.nextRowStart();
      if (end === cursor.at) break;
      stream(chunk.subarray(cursor.at, end));
      cursor.at = end;
    }
    stream(chunk.subarray(cursor.at));
  };
  for await (const chunk of chunks) {
    // Node's Buffer has slower methods of its own.
    if (encoding === 'utf-8') splitAroundRows(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length));
    else stream(chunk);
  }
  split(decode(), true);
  if (rest) onLine(rest, ++number);
  return rest === '';
}

/** A copy that does not keep the whole chunk alive, as a slice of it would. */
export function detached(text: string): string {
  return ` ${text}`.slice(1);
}
