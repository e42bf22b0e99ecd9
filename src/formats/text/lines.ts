import { MAX_LINE_LENGTH } from '../../pci/limits';
import { InputError, NEXT_STEP } from '../../pci/problems';

/** Decodes a byte stream and hands on its lines, with any kind of line end. Returns whether the last line had one. */
export async function readLines(
  chunks: AsyncIterable<Uint8Array>,
  encoding: string,
  onLine: (text: string, number: number) => void,
): Promise<boolean> {
  const decoder = new TextDecoder(encoding);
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
  for await (const chunk of chunks) split(decoder.decode(chunk, { stream: true }), false);
  split(decoder.decode(), true);
  if (rest) onLine(rest, ++number);
  return rest === '';
}

/** A copy that does not keep the whole chunk alive, as a slice of it would. */
export function detached(text: string): string {
  return JSON.parse(JSON.stringify(text)) as string;
}
