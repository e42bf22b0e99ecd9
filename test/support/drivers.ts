import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { sessionOf } from './reading';

/** The example: on Seattle, a switch at 01:00.0 whose ports lead to these. */
export const [AHCI, VIRTIO, UFS] = ['03:00.0', '04:00.0', '05:00.0'];
const BOARD = gunzipSync(readFileSync(new URL('../../public/examples/bring-up.lspci', import.meta.url))).toString();

/** `run` gives a line's status, its results, and everything that it said. */
export async function consoleOn(input = BOARD) {
  const session = await sessionOf(input);
  const run = async (line) => {
    const { status, output } = await session.run(line);
    const textOf = (parts) => parts.map(({ text }) => text).join('\n');
    return { status, printed: textOf(output.filter(({ kind }) => kind === 'result')), said: textOf(output) };
  };
  return { session, run };
}
